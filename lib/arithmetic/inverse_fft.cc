#include "arithmetic/inverse_fft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <map>
#include <mutex>

namespace gr::smoothofdm
{
namespace
{

fftwf_complex* fftw(sample* x) { return reinterpret_cast<fftwf_complex*>(x); }

bool aligned(sample* x) { return fftwf_alignment_of(reinterpret_cast<float*>(x)) == 0; }

// GNU Radio sets FFTW up, for threads, before its own first plan. Had FFTW planned
// anything before that, it could not read the wisdom that GNU Radio has saved for the
// user, and GNU Radio would overwrite it.
void let_gnu_radio_plan_first()
{
    try {
        const gr::fft::fft_complex_rev first(2);
    } catch (const std::runtime_error&) {
        // It cannot lock the file, so nothing can overwrite it either.
    }
}

// One plan for each size serves the whole process, so equal input gives equal output.
// FFTW's planner is not thread-safe; GNU Radio's FFT blocks plan under this same lock.
fftwf_plan plan_for(size_t size, unsigned effort, sample* in, sample* out)
{
    constexpr double seconds_to_plan = 2;
    static auto& plans = *new std::map<std::pair<size_t, unsigned>, fftwf_plan>;

    static std::once_flag once;
    std::call_once(once, let_gnu_radio_plan_first);
    const std::scoped_lock lock(gr::fft::planner::mutex());
    fftwf_plan& plan = plans[{size, effort}];
    if (!plan) {
        fftwf_set_timelimit(seconds_to_plan);
        plan = fftwf_plan_dft_1d(int(size), fftw(in), fftw(out), FFTW_BACKWARD, effort);
        fftwf_set_timelimit(FFTW_NO_TIMELIMIT);
    }
    return plan;
}

} // namespace

InverseFft::Buffer InverseFft::allocate(size_t size)
{
    Buffer buffer(reinterpret_cast<sample*>(fftwf_alloc_complex(size)), fftwf_free);
    if (!buffer)
        throw std::bad_alloc();
    return buffer;
}

InverseFft::InverseFft(size_t size, bool shift, Planning planning)
    : d_size(size), d_dc(shift ? size / 2 : 0), d_in(allocate(size)),
      d_out(allocate(size)),
      d_plan(plan_for(size,
                      planning == measured ? FFTW_MEASURE : FFTW_ESTIMATE,
                      d_in.get(),
                      d_out.get()))
{
}

void InverseFft::execute(const sample* in, sample* out)
{
    // An out-of-place complex plan leaves its input as it is.
    sample* source = const_cast<sample*>(in);
    // For an even size, shifting the input is alternating the output, which is quicker.
    const size_t dc = d_size % 2 ? d_dc : 0;
    if (dc || !aligned(source)) {
        source = d_in.get();
        std::rotate_copy(in, in + dc, in + d_size, source);
    }
    sample* target = aligned(out) ? out : d_out.get();
    fftwf_execute_dft(d_plan, fftw(source), fftw(target));
    if (target != out)
        copy(target, d_size, out);
    if (dc != d_dc)
        alternate(out, d_size);
}

} // namespace gr::smoothofdm
