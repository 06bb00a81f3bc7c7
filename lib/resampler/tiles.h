#pragma once

#include "arithmetic/vectors.h"

#include <cstdint>
#include <vector>

namespace gr::smoothofdm::resampling
{

/// A polyphase filter as banded matrices, each of which makes one vector of outputs.
///
/// A column holds what one input adds to each of them, so nothing is shuffled or summed
/// across lanes. The phases recur after a period, so a column is loaded once for several
/// periods. The zeros outside the band change no sum: an output does not depend on its
/// place in a tile.
class Tiles
{
public:
    /// So many outputs before the first and after the last may be made and dropped.
    static constexpr int64_t widest = 8;

    /// Row r of `taps` is for the time r / up after a sample.
    Tiles(int64_t up, int64_t down, const float* taps, size_t row_len);

    /// Makes `n` outputs. The first is row `phase`, applied from `x` on.
    void run(const sample* x, int64_t phase, int64_t n, sample* out) const;

    /// An output, and the first input that it needs.
    struct Place {
        int64_t input, output;
    };

private:
    int64_t d_width; ///< the outputs of one tile
    size_t d_span;   ///< the inputs that it reads
    Place d_period;
    std::vector<Place> d_tiles;  ///< where each starts in the period
    std::vector<Place> d_phases; ///< where each first occurs there
    struct alignas(64) Line {
        float taps[2 * widest];
    };
    std::vector<Line> d_matrices; ///< each tap stands twice: for I and for Q
};

} // namespace gr::smoothofdm::resampling
