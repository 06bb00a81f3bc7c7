#include "modulator/modulator.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{

Modulator::Modulator(Layout layout,
                     std::shared_ptr<const Transition> transition,
                     bool shift)
    : Joiner(layout, std::move(transition), excerpt_vectors * layout.fft_len()),
      d_fft(layout.fft_len(), shift), d_ramp(layout.offset() ? layout.fft_len() : 0)
{
    for (size_t t = 0; t < d_ramp.size(); t++)
        d_ramp[t] = std::polar(1.0, 2 * M_PI * layout.offset() * t / d_ramp.size());
}

size_t Modulator::plain_len(size_t n_in) const
{
    return d_layout.span(n_in / d_layout.fft_len());
}

Progress Modulator::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    const size_t fft_len = d_layout.fft_len();
    size_t taken = 0;
    d_outlet.open(out, n_out);
    const auto goes_on = [&] { return taken + fft_len <= n_in && !d_outlet.full(); };
    while (goes_on()) {
        const size_t prefix = d_layout.prefix();
        sample *symbol = claim_symbol(prefix), *body = symbol + prefix;
        d_fft.execute(in + taken, body);
        if (!d_ramp.empty())
            multiply(d_ramp.data(), fft_len, body);
        scale(std::conj(d_layout.turn()), symbol + fft_len, prefix, symbol);
        // Every bin is a term of the body's first sample.
        if (!std::isfinite(body->real() + body->imag()))
            d_faults |= non_finite;

        show(in + taken, fft_len);
        taken += fft_len;
        join(symbol, prefix, !goes_on());
        d_layout.advance();
    }
    return {taken, d_outlet.close(), take_faults()};
}

} // namespace gr::smoothofdm
