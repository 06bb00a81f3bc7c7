#include "smoother/join.h"

#include <algorithm>

namespace gr::smoothofdm
{
namespace
{

// As shares of a symbol's power: a third of the mismatch at which the finder gives a
// symbol up, and a floor that covers any rounding too fine for its step to show.
constexpr float most_noise = 0.006f, least_noise = 2e-6f;

// That of 8 bits, 20 dB below full scale. With more, a window's place is too uncertain.
constexpr float most_noise_in_window = 0.002f;

// A window begins with at least this much of the old symbol, and ends with at most that.
constexpr float least_first_weight = 0.2f, most_last_weight = 0.75f;

// The two symbols at a join, each continued across it.
struct Sides {
    const sample* x;
    ptrdiff_t lag;
    sample turn;
    bool inner;

    sample old(ptrdiff_t i) const { return inner ? turn * x[i - lag] : 0; }
    sample next(ptrdiff_t i) const { return std::conj(turn) * x[i + lag]; }
    float mismatch(ptrdiff_t i) const { return std::norm(x[i] - next(i)); }

    // The old symbol's share in a sample.
    float weight(ptrdiff_t i) const
    {
        const sample jump = old(i) - next(i);
        const float along = ((x[i] - next(i)) * std::conj(jump)).real();
        return along > 0 ? std::min(along / std::norm(jump), 1.f) : 0;
    }

    // The samples up to the last of `n` that does not repeat.
    size_t window(size_t n, float tolerance) const
    {
        while (n && mismatch(n - 1) <= tolerance)
            n--;
        return n;
    }

    // A window's samples lie on the straight line from the old symbol to the new. A
    // filter mixes in their neighbours, which lie off it. This is their squared distance.
    float off_the_line(size_t n) const
    {
        float total = 0;
        for (size_t i = 0; i < n; i++) {
            const float share = std::max(weight(i), i ? 0 : least_first_weight);
            total += std::norm(x[i] - next(i) - share * (old(i) - next(i)));
        }
        return total;
    }

    // The place in `n` samples at which a plain join would differ least from them.
    size_t middle(size_t n) const
    {
        size_t best = 0;
        float lead = 0;
        for (size_t i = 0; i < n; i++) {
            lead += mismatch(i) - std::norm(x[i] - old(i));
            if (lead > 0) {
                best = i + 1;
                lead = 0;
            }
        }
        return best;
    }
};

} // namespace

void JoinReader::begin()
{
    d_position = 0;
    d_on_grid = true;
    d_early = false;
}

Join JoinReader::read(const Span& span,
                      const sample* x,
                      Span::Kind before,
                      const Levels& levels)
{
    Join join = span.kind == Span::symbol ? examine(span, x, before, levels) : Join();
    if (span.kind == Span::window && before == Span::symbol) {
        join.late = to_grid(span.length);
        d_early |= join.late > 0;
        join.late = std::max(join.late, std::min(d_late, span.length));
    } else if (span.kind == Span::gap) {
        d_on_grid &= d_early; // the next packet may lie anywhere
    }
    d_late = join.surely_late ? join.late : 0;
    d_position += span.length;
    return join;
}

Join JoinReader::examine(const Span& span,
                         const sample* x,
                         Span::Kind before,
                         const Levels& levels)
{
    Join join{Join::unclear, before == Span::symbol};
    join.whole = !span.fade;
    const Sides sides{x, ptrdiff_t(d_layout.fft_len()), d_layout.turn(), join.inner};
    const float noise = std::max(
        {levels.noise, levels.step * levels.step / 3, least_noise * levels.power});
    const bool exact = levels.exact() && span.levels.exact();
    if (span.fade)
        join.window = sides.window(span.fade, std::max(levels.tolerance(), 24 * noise));

    if (levels.noise > (join.window ? most_noise_in_window : most_noise) * levels.power) {
        join.look = Join::noisy;
    } else if (!join.inner && before != Span::gap) {
        join.look = Join::unclear;
    } else if (join.window) {
        const bool fades = sides.off_the_line(join.window) <= (join.window + 6) * noise;
        join.look = fades ? Join::windowed : Join::shaped;
    } else if (join.inner && std::norm(x[0] - sides.old(0)) <= 3 * noise) {
        join.look = span.levels.power ? Join::seamless : Join::unclear;
    } else if (join.whole && span.levels.exact() && d_layout.declares(span.prefix)) {
        join.look = Join::exact;
    } else {
        join.look = Join::plain;
        join.rough = !span.levels.exact();
        if (const size_t n = span.prefix; n > few) {
            const float floor = least_noise + levels.step * levels.step / levels.power;
            join.ends = (sides.mismatch(0) + sides.mismatch(n - 1)) / levels.power;
            join.middle =
                (sides.mismatch(n / 2 - 1) + sides.mismatch(n / 2)) / levels.power +
                floor;
        }
    }

    if (join.inner && join.look != Join::exact) {
        const size_t doubtful =
            std::min(join.window + (exact ? join.window / 4 : few), span.prefix);
        const size_t late = to_grid(doubtful);
        const bool falls = join.look == Join::windowed &&
                           sides.weight(join.window - 1) < most_last_weight;
        join.late = std::max(late, exact && falls ? 0 : sides.middle(doubtful));
        const bool on_grid = late && join.window;
        join.surely_late = on_grid || (levels.exact() && join.window && !falls);
        d_early |= on_grid;
    }
    return join;
}

// How far it is to the next join by the start of the stream, if that is within `reach`.
size_t JoinReader::to_grid(size_t reach)
{
    if (!d_on_grid)
        return 0;
    const size_t slack = d_layout.prefixes().front();
    const size_t nearest = d_layout.span(d_layout.symbols_in(d_position + slack));
    d_on_grid = nearest + slack >= d_position;
    return nearest > d_position && nearest - d_position <= reach ? nearest - d_position
                                                                 : 0;
}

} // namespace gr::smoothofdm
