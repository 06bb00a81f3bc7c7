#pragma once

#include "arithmetic/vectors.h"

#include <cstdint>
#include <vector>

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
    /// Outputs are made so many at a time.
    static constexpr size_t group = 4;

    /// `up` outputs take the time of `down` inputs. Row r of `taps` is for r / up after a
    /// sample. With fewer rows than `up`, they divide the time evenly from 0 to 1
    /// inclusive, and are interpolated. Rows of no length pass the input as it is.
    Polyphase(int64_t up, int64_t down, const float* taps, size_t rows, size_t row_len);

    int64_t up() const { return d_up; }
    int64_t down() const { return d_down; }

    /// An output is made of the inputs that are less than so far from it.
    int64_t reach() const { return d_reach; }

    /// The inputs after its own that an output waits for.
    int64_t lookahead() const { return d_width ? d_reach : 0; }

    /// How far `run` may read past the inputs that it needs. They must be finite.
    size_t overread() const { return (group + 1) * (d_down / d_up + 1) + 8; }

    /// `from`, moved by so many outputs in either direction.
    Instant after(Instant from, int64_t outputs) const;

    /// The outputs from `from` on that lie before input `end`.
    size_t count(Instant from, int64_t end) const;

    /// Makes `n` outputs, of which the first lies at `from` in `x`.
    void run(const sample* x, Instant from, size_t n, sample* out) const;

private:
    int64_t d_up, d_down, d_reach;
    size_t d_rows, d_width; ///< a row fills whole vectors
    std::vector<float> d_taps;
};

} // namespace gr::smoothofdm::resampling
