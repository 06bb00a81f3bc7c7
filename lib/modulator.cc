#include <gnuradio/smoothofdm/modulator.h>

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{

Modulator::Modulator(Layout layout,
                     std::shared_ptr<const Transition> transition,
                     bool shift)
    : Joiner(layout, std::move(transition)), d_fft(layout.fft_len(), shift)
{
}

Progress Modulator::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    const size_t fft_len = layout().fft_len();
    Progress done;
    while (done.consumed + fft_len <= n_in && done.produced + output_len() <= n_out) {
        const size_t prefix = layout().prefix();
        sample* symbol = out + done.produced;
        d_fft.execute(in + done.consumed, symbol + prefix);
        std::copy_n(symbol + fft_len, prefix, symbol);
        // Every bin is a term of the body's first sample.
        if (!std::isfinite(symbol[prefix].real() + symbol[prefix].imag()))
            done.faults |= non_finite;

        done.consumed += fft_len;
        done.produced += fft_len + prefix;
        join(symbol,
             done.consumed + fft_len > n_in || done.produced + 2 * fft_len > n_out);
    }
    return done;
}

} // namespace gr::smoothofdm
