#include <gnuradio/smoothofdm/prefix_check.h>

#include <algorithm>

namespace gr::smoothofdm
{
namespace
{

// An 8-bit recording 20 dB below full scale differs from itself by -27 dB of its power.
constexpr float worst_noise = 0.02f;
// A stream one sample out of step spoils only the first or the last sample of a prefix.
// That sample must stand this far above the noise, and be this share of the power.
constexpr float above_noise = 40;
constexpr float least_step = 1e-4f;
// A shorter prefix says too little about the noise for that finer test.
constexpr size_t shortest_for_noise = 8;
// How much of the level and the noise is remembered from one symbol to the next.
constexpr float hold = 0.99f;

} // namespace

bool PrefixCheck::matches(const sample* symbol, const Layout& layout, float power)
{
    const size_t prefix = layout.prefix(), half = prefix / 2;
    if (prefix == 0)
        return true;
    const sample* twin = symbol + layout.fft_len();
    const float front = distance(symbol, twin, half);
    const float back = distance(symbol + half, twin + half, prefix - half);
    const float level = std::max(power, hold * d_level);
    if (front + back > worst_noise * level * prefix)
        return false;

    if (prefix >= shortest_for_noise) {
        const float noise = std::max(std::min(front, back) / half, hold * d_noise);
        const float ends = std::max(std::norm(symbol[0] - twin[0]),
                                    std::norm(symbol[prefix - 1] - twin[prefix - 1]));
        if (ends > above_noise * noise + least_step * level)
            return false;
        d_noise = noise;
    }
    d_level = level;
    return true;
}

} // namespace gr::smoothofdm
