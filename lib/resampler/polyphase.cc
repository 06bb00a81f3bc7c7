#include "resampler/polyphase.h"
#include "arithmetic/lanes.h"
#include "arithmetic/require.h"

#include <algorithm>

namespace gr::smoothofdm::resampling
{
namespace
{

constexpr size_t group = Polyphase::group, lanes = 2 * samples_in_lanes;
constexpr int64_t largest_term = int64_t(1) << 31;

struct Bank {
    const float* taps;
    size_t width;
    int64_t up, down;
    double rows_per_phase; ///< 0 if each phase has its row
};

// Sample k of the result is the sum of the four in sums[k]. Each is added up in the same
// order, so an output does not depend on its place in a group.
INLINED Lanes totals(const Lanes (&sums)[group])
{
    const auto pairs = [](Lanes a, Lanes b) __attribute__((always_inline)) {
        return SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13) +
               SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15);
    };
    const Lanes a = pairs(sums[0], sums[1]), b = pairs(sums[2], sums[3]);
    return SHUFFLE(a, b, 0, 1, 2, 3, 12, 13, 14, 15) +
           SHUFFLE(a, b, 4, 5, 6, 7, 8, 9, 10, 11);
}

// Loads set the speed. So one vector of taps serves eight samples: the first four from
// its even lanes, and the others from its odd ones.
template <bool interpolated>
INLINED void
filter_groups(Bank bank, const sample* x, int64_t phase, size_t n, sample* out)
{
    const int64_t stride = bank.down / bank.up, rest = bank.down % bank.up;
    for (size_t done = 0; done < n; done += group) {
        const sample* window[group];
        const float* row[group];
        float share[group];
#pragma GCC unroll 4
        for (size_t k = 0; k < group; k++) {
            const double place = phase * bank.rows_per_phase;
            const int64_t index = interpolated ? int64_t(place) : phase;
            window[k] = x;
            row[k] = bank.taps + index * bank.width;
            share[k] = place - index;
            phase += rest;
            const bool carry = phase >= bank.up;
            phase = carry ? phase - bank.up : phase;
            x += stride + carry;
        }
        Lanes early[group] = {}, late[group] = {};
        for (size_t i = 0; i < bank.width; i += lanes) {
#pragma GCC unroll 4
            for (size_t k = 0; k < group; k++) {
                Lanes taps = load(row[k] + i);
                if (interpolated)
                    taps += share[k] * (load(row[k] + bank.width + i) - taps);
                early[k] +=
                    load(window[k] + i) * SHUFFLE(taps, taps, 0, 0, 2, 2, 4, 4, 6, 6);
                late[k] += load(window[k] + i + samples_in_lanes) *
                           SHUFFLE(taps, taps, 1, 1, 3, 3, 5, 5, 7, 7);
            }
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < group; k++)
            early[k] += late[k];
        const Lanes made = totals(early);
        if (done + group <= n)
            store(made, out + done);
        else
            for (size_t k = 0; done + k < n; k++)
                out[done + k] = {made[2 * k], made[2 * k + 1]};
    }
}

VECTORISED void filter(Bank bank, const sample* x, int64_t phase, size_t n, sample* out)
{
    if (bank.rows_per_phase)
        filter_groups<true>(bank, x, phase, n, out);
    else
        filter_groups<false>(bank, x, phase, n, out);
}

} // namespace

Polyphase::Polyphase(
    int64_t up, int64_t down, const float* taps, size_t rows, size_t row_len)
    : d_up(up), d_down(down), d_reach(std::max<size_t>(row_len / 2, 1)), d_rows(rows),
      d_width((row_len + lanes - 1) / lanes * lanes), d_taps(rows * d_width)
{
    require(0 < up && up <= largest_term && 0 < down && down <= largest_term,
            "up and down must be from 1 to 2**31");
    require(down / up <= 4096 && up / down <= 4096, "the rates are too far apart");
    require(int64_t(rows) == up || (1 < rows && int64_t(rows) < up),
            "there must be a row for each phase, or fewer but at least two");
    require(row_len % 2 == 0 && (row_len || up == down), "rows must have an even length");
    for (size_t r = 0; r < rows; r++)
        for (size_t i = 0; i < row_len; i++) {
            const size_t lane = 2 * (i % samples_in_lanes) + i % lanes / samples_in_lanes;
            d_taps[r * d_width + i / lanes * lanes + lane] = taps[r * row_len + i];
        }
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
    if (!d_width) {
        std::copy_n(x + from.whole, n, out);
        return;
    }
    const double rows_per_phase = int64_t(d_rows) == d_up ? 0 : (d_rows - 1.0) / d_up;
    const Bank bank = {d_taps.data(), d_width, d_up, d_down, rows_per_phase};
    filter(bank, x + from.whole - (d_reach - 1), from.phase, n, out);
}

} // namespace gr::smoothofdm::resampling
