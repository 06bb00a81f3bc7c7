#pragma once

#include "arithmetic/vectors.h"

#include <cstdint>
#include <vector>

namespace gr::smoothofdm::resampling
{

/// A polyphase filter as banded matrices, each of which makes eight outputs in a row.
///
/// A vector holds what one input adds to all eight, so nothing is shuffled or summed
/// across lanes. The zeros outside the band change no sum: an output does not depend on
/// its place in a tile.
class Tiles
{
public:
    /// So many outputs before the first and after the last may be made and dropped.
    static constexpr int64_t surplus = 32;

    /// Row r of `taps` is for the time r / up after a sample.
    Tiles(int64_t up, int64_t down, const float* taps, size_t row_len);

    /// Makes `n` outputs. The first is row `phase`, applied from `x` on.
    void run(const sample* x, int64_t phase, size_t n, sample* out) const;

    /// Where a tile lies in a period, after which the phases recur.
    struct Place {
        int64_t input, output;
    };

private:
    size_t d_span;                ///< the inputs that one tile reads
    std::vector<Place> d_tiles;   ///< and, last, the start of the next period
    std::vector<Place> d_outputs; ///< for each phase, the first output that has it
    std::vector<float> d_taps;
};

} // namespace gr::smoothofdm::resampling
