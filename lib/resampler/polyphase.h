#pragma once

#include "resampler/tiles.h"

#include <optional>

namespace gr::smoothofdm::resampling
{

/// A time in input samples: `whole` and `phase / up`, which is exact for ever.
struct Instant {
    int64_t whole = 0, phase = 0;
};

/// A bank of real filters, each of which gives the signal at one time between two
/// samples.
class Polyphase
{
public:
    /// `up` outputs take the time of `down` inputs. Row r of `taps` is for r / up after a
    /// sample. With fewer rows than `up`, they divide the time evenly from 0 to 1
    /// inclusive, and are interpolated. Rows of no length pass the input as it is.
    Polyphase(int64_t up, int64_t down, const float* taps, size_t rows, size_t row_len);

    int64_t up() const { return d_up; }
    int64_t down() const { return d_down; }

    /// An output is made of so many inputs on each side of it.
    int64_t reach() const { return d_reach; }

    /// The outputs that lie within `reach` before an input.
    size_t spread() const { return d_reach * d_up / d_down; }

    /// How far `run` may read to either side of the inputs that it needs. What lies
    /// there must be finite.
    size_t slack() const { return Tiles::widest * d_down / d_up + 4; }

    /// `from`, moved by so many outputs in either direction.
    Instant after(Instant from, int64_t outputs) const;

    /// The outputs from `from` on that lie before input `end`.
    size_t count(Instant from, int64_t end) const;

    /// Makes `n` outputs, of which the first lies at `from` in `x`.
    void run(const sample* x, Instant from, size_t n, sample* out) const;

private:
    int64_t d_up, d_down, d_reach;
    std::optional<Tiles> d_tiles; ///< if each phase has its row
    std::vector<float> d_rows;    ///< otherwise
    size_t d_width = 0;           ///< of one of those, in whole vectors
};

} // namespace gr::smoothofdm::resampling
