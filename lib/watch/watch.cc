#include "watch/watch.h"
#include "arithmetic/require.h"
#include "arithmetic/vectorised.h"

#include <algorithm>

namespace gr::smoothofdm
{
namespace
{

VECTORISED void accumulate(const float* x,
                           const float* to_real,
                           const float* to_imag,
                           size_t n,
                           CarrierWatch::Sums& sums)
{
    float real = 0, imag = 0, energy = 0;
#pragma omp simd reduction(+ : real, imag, energy)
    for (size_t i = 0; i < n; i++) {
        real += x[i] * to_real[i];
        imag += x[i] * to_imag[i];
        energy += x[i] * x[i];
    }
    sums = {sums.real + real, sums.imag + imag, sums.energy + energy};
}

} // namespace

CarrierWatch::CarrierWatch(const std::vector<sample>& taps, float share, float level)
    : d_len(taps.size()), d_share(share), d_level(level)
{
    require(d_len > 0, "a watch needs a filter");
    for (const sample tap : taps) {
        d_to_real.insert(d_to_real.end(), {tap.real(), -tap.imag()});
        d_to_imag.insert(d_to_imag.end(), {tap.imag(), tap.real()});
    }
}

std::optional<size_t> CarrierWatch::scan(const sample* x, size_t n)
{
    for (size_t read = 0; read < n;) {
        const size_t count = std::min(n - read, d_len - d_filled), first = 2 * d_filled;
        accumulate(
            parts(x + read), &d_to_real[first], &d_to_imag[first], 2 * count, d_sums);
        read += count;
        if ((d_filled += count) < d_len)
            break;
        (d_votes <<= 1)[0] = shows_power();
        d_sums = {};
        d_filled = 0;
        if (d_votes[0] && d_votes.count() >= majority) {
            d_votes.reset();
            return read;
        }
    }
    return std::nullopt;
}

// Back to two quiet probes in a row, as every symbol of the expected signal has.
size_t CarrierWatch::doubt() const
{
    size_t probes = 0;
    while (probes + 1 < votes && (d_votes[probes] || d_votes[probes + 1]))
        probes++;
    return d_filled + (probes ? probes + 1 : 0) * d_len;
}

// False for a probe that is not finite.
bool CarrierWatch::shows_power() const
{
    return d_sums.real * d_sums.real + d_sums.imag * d_sums.imag >
           d_share * std::max(d_sums.energy / d_len, d_level);
}

} // namespace gr::smoothofdm
