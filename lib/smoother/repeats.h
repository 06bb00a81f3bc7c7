#pragma once

#include "symbols/layout.h"

#include <algorithm>
#include <optional>

namespace gr::smoothofdm
{

/// The samples from the first that has not been decided. A decision that has asked for
/// more than there is, before the input has ended, is void: it is taken again when more
/// has come. That is why nothing depends on how the input is cut.
struct View {
    const sample* x;
    size_t size;
    bool final;
    size_t wanted = 0; ///< what a void decision asked for
    size_t asked = 0;  ///< the most that the decision has needed, void or not

    bool has(size_t n)
    {
        if (!wanted) {
            asked = std::max(asked, n);
            wanted = n > size && !final ? n : 0;
        }
        return n <= size;
    }
};

/// What a symbol's samples are like. Powers are for each sample.
struct Levels {
    float power = 0;
    float noise = 0; ///< of the difference between a prefix and its twin
    float step = 0;  ///< of the converter that rounded them, if any

    /// Whether there is a symbol at all.
    explicit operator bool() const { return power; }

    /// Whether the noise is no more than float32 or 16 bits leave.
    bool exact() const { return noise <= 1e-6f * power; }

    /// Or than the converter's steps do.
    bool only_rounded() const { return exact() || noise <= 2 * step * step; }

    /// The most that a sample may differ from its twin, and the most that silence has.
    float tolerance() const;
    float quiet() const;
};

/// Samples that recur one FFT length later, too many and too exactly for chance.
struct Run {
    size_t first, end;
    Levels levels;
    float freedom; ///< how many independent samples it is worth
};

/// Tests of whether samples repeat. It learns the noise of a stream, so that they are as
/// strict as float32 allows and as lenient as an 8-bit recording needs.
class Repeats
{
public:
    explicit Repeats(const Layout& layout);

    /// So many samples in a row are seldom quiet, or alike, by chance.
    size_t streak() const { return d_streak; }

    const Levels& levels() const { return d_levels; }
    void learn(const Levels& levels);
    void forget() { d_levels = {}; }

    /// Whether `n` samples from `x` on repeat, on average, in a signal of this power.
    bool roughly(const sample* x, size_t n, float power) const;

    /// Whether they are at least far more alike than chance makes them.
    bool resembles(const sample* x, size_t n, float power) const;

    /// How many of them repeat to within rounding, with nothing left of a window.
    size_t exact(const sample* x, size_t n, const Levels& levels) const;

    /// The levels of a symbol at `x`, if the end of its prefix repeats as the last one's
    /// did.
    Levels windowed_symbol(const sample* x, size_t prefix) const;

    /// The levels of a symbol at `x`, if its prefix repeats from its first sample to its
    /// last.
    Levels symbol(const sample* x, size_t prefix) const;

    /// The first sample from `first` on that repeats, or `end`.
    size_t first_repeat(const sample* x, size_t first, size_t end) const;

    /// For how many samples, up to `most`, the symbol that ends at the view goes on.
    size_t continuation(View& view, size_t most) const;

    /// The run round a place where one is expected.
    std::optional<Run> run_ending(View& view, size_t end) const;

    /// The first run that shows itself from `position` on and before `limit`. Moves
    /// `position` past the samples that need no second look.
    std::optional<Run> search(View& view, size_t& position, size_t limit) const;

private:
    float mismatch(const sample* x) const { return std::norm(x[d_lag] - d_turn * x[0]); }
    bool alike(const sample* x, float slack = 0) const;
    std::optional<Run> examine(View& view, size_t first, size_t& end, float odds) const;
    void grow(View& view, size_t& first, size_t& end) const;

    size_t d_lag;
    sample d_turn;
    float d_bandwidth;
    size_t d_shortest_prefix, d_streak, d_seed;
    Levels d_levels;
};

} // namespace gr::smoothofdm
