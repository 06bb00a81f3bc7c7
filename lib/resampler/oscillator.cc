#include "resampler/oscillator.h"
#include "arithmetic/lanes.h"

#include <algorithm>

namespace gr::smoothofdm::resampling
{
namespace
{

sample phasor(uint64_t phase) { return sample(std::polar(1.0, 0x1p-63 * M_PI * phase)); }

// The last few samples take the same path as the rest, so that they round alike.
VECTORISED void rotate(sample start, const sample* turns, size_t n, sample* x)
{
    for (size_t i = 0; i < n; i += samples_in_lanes) {
        const bool whole = i + samples_in_lanes <= n;
        sample few[samples_in_lanes] = {};
        sample* const at = whole ? x + i : few;
        if (!whole)
            std::copy(x + i, x + n, few);
        const Lanes own = load(turns + i), v = load(at);
        const Lanes turn = start.real() * own + start.imag() * times_j(own);
        store(v * SHUFFLE(turn, turn, 0, 0, 2, 2, 4, 4, 6, 6) +
                  times_j(v) * SHUFFLE(turn, turn, 1, 1, 3, 3, 5, 5, 7, 7),
              at);
        if (!whole)
            std::copy_n(few, n - i, x + i);
    }
}

} // namespace

Oscillator::Oscillator(uint64_t step) : d_step(step)
{
    for (size_t i = 0; i < d_turns.size(); i++)
        d_turns[i] = phasor(step * i);
}

void Oscillator::mix(sample* x, size_t n)
{
    while (d_step && n) {
        const size_t first = d_count % tile, count = std::min(n, tile - first);
        rotate(phasor(d_step * (d_count - first)), &d_turns[first], count, x);
        d_count += count;
        x += count;
        n -= count;
    }
}

} // namespace gr::smoothofdm::resampling
