#include <gnuradio/smoothofdm/smoother.h>

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{

Smoother::Smoother(Layout layout, std::shared_ptr<const Transition> transition)
    : Joiner(std::move(layout), std::move(transition))
{
}

void Smoother::restart()
{
    Joiner::restart();
    d_opening = true;
    d_doubt = d_wary = 0;
}

// The first symbols of a stream with the wrong prefix can be valid ones, so look past
// them.
bool Smoother::opens_badly(const sample* in, size_t n) const
{
    PrefixCheck check = d_check;
    Layout ahead = layout();
    size_t seen = 0, mismatches = 0;
    for (; seen < max_doubt() && ahead.symbol_len() <= n; seen++, ahead.advance()) {
        const size_t length = ahead.symbol_len();
        const float power = energy(in, length) / length;
        mismatches += std::isfinite(power) && !check.matches(in, ahead, power);
        in += length;
        n -= length;
    }
    return mismatches >= (seen > 2 ? 2 : 1);
}

Progress Smoother::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    const size_t n = std::min(n_in, n_out);
    size_t done = 0;
    unsigned faults = 0;
    for (size_t length; done + (length = output_len()) <= n; done += length) {
        const sample* symbol = in + done;
        std::copy_n(symbol, length, out + done);
        const float power = energy(symbol, length) / length;
        if (d_opening && opens_badly(symbol, n_in - done)) {
            d_doubt = max_doubt();
            d_doubted_power = power;
        }
        d_opening = false;

        if (!std::isfinite(power)) {
            faults |= non_finite;
        } else if (!d_check.matches(symbol, layout(), power)) {
            faults |= foreign;
            d_doubt = d_doubt || d_wary ? max_doubt() : 1;
            d_wary = max_doubt();
            d_doubted_power = power;
        } else if (d_doubt && power > 100 * d_doubted_power) {
            // A signal 20 dB above what was doubted shows that to have been mere noise.
            d_doubt = d_wary = 0;
            fall_silent();
        } else {
            d_doubt -= d_doubt > 0;
            d_wary -= d_wary > 0;
        }

        if (d_doubt)
            skip();
        else
            join(out + done, done + length + 2 * layout().fft_len() > n);
    }
    return {done, done, faults};
}

} // namespace gr::smoothofdm
