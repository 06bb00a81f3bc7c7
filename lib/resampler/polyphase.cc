#include "resampler/polyphase.h"
#include "arithmetic/lanes.h"
#include "arithmetic/require.h"

#include <algorithm>
#include <numeric>

namespace gr::smoothofdm::resampling
{
namespace
{

constexpr int64_t largest_term = int64_t(1) << 31;

// One output, from the filter that lies `share` of the way from `row` to the next.
// `width` is in floats, and each tap stands twice: for I and for Q.
VECTORISED sample interpolate(const float* row,
                              size_t width,
                              float share,
                              const sample* x)
{
    Lanes sum = {};
    for (size_t i = 0; i < width; i += 2 * samples_in_lanes) {
        const Lanes taps = load(row + i);
        sum += (taps + share * (load(row + width + i) - taps)) * load(parts(x) + i);
    }
    return {(sum[0] + sum[4]) + (sum[2] + sum[6]), (sum[1] + sum[5]) + (sum[3] + sum[7])};
}

} // namespace

Polyphase::Polyphase(
    int64_t up, int64_t down, const float* taps, size_t rows, size_t row_len)
    : d_up(up), d_down(down), d_reach(row_len / 2)
{
    require(0 < up && up <= largest_term && 0 < down && down <= largest_term &&
                std::gcd(up, down) == 1,
            "up and down must be from 1 to 2**31, with no common factor");
    require(down / up <= 4096 && up / down <= 4096, "the rates are too far apart");
    require(int64_t(rows) == up || (1 < rows && int64_t(rows) < up),
            "there must be a row for each phase, or fewer but at least two");
    require(row_len % 2 == 0 && (row_len || up == down), "rows must have an even length");
    if (int64_t(rows) == up) {
        d_tiles.emplace(up, down, taps, row_len);
        return;
    }
    d_width = 2 * (row_len + row_len % samples_in_lanes);
    d_rows.resize(rows * d_width);
    for (size_t r = 0; r < rows; r++)
        for (size_t i = 0; i < 2 * row_len; i++)
            d_rows[r * d_width + i] = taps[r * row_len + i / 2];
}

Instant Polyphase::after(Instant from, int64_t outputs) const
{
    const int64_t phase = from.phase + outputs * d_down;
    const int64_t whole = phase / d_up - (phase % d_up < 0);
    return {from.whole + whole, phase - whole * d_up};
}

size_t Polyphase::count(Instant from, int64_t end) const
{
    if (end <= from.whole)
        return 0;
    // Whole periods come off first, so that no length overflows.
    const int64_t span = end - from.whole - 1, rest = span % d_down + 1;
    return span / d_down * d_up + (rest * d_up - from.phase + d_down - 1) / d_down;
}

void Polyphase::run(const sample* x, Instant from, size_t n, sample* out) const
{
    if (!d_reach) {
        std::copy_n(x + from.whole, n, out);
        return;
    }
    x += from.whole - (d_reach - 1);
    if (d_tiles) {
        d_tiles->run(x, from.phase, n, out);
        return;
    }
    const double rows_per_phase = (d_rows.size() / d_width - 1.0) / d_up;
    const int64_t stride = d_down / d_up, rest = d_down % d_up;
    for (int64_t phase = from.phase; n--;) {
        const double place = phase * rows_per_phase;
        const int64_t row = place;
        *out++ = interpolate(&d_rows[row * d_width], d_width, place - row, x);
        const bool carry = (phase += rest) >= d_up;
        phase -= carry * d_up;
        x += stride + carry;
    }
}

} // namespace gr::smoothofdm::resampling
