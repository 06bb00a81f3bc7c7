#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

#include <array>
#include <cstdint>

namespace gr::smoothofdm::conditioning
{

/// Peaks are placed to this fraction of a sample.
constexpr ptrdiff_t phases = 8;

/// The top of the envelope, between samples.
struct Peak {
    ptrdiff_t place; ///< in `phases` of a sample
    sample value;    ///< of the signal at that place
    float height;    ///< of the very top, which lies a little to one side
};

/// The filters that rebuild a signal between its samples.
struct Interpolators {
    static constexpr ptrdiff_t close_taps = 12;

    /// One side of a symmetric filter for the point halfway between two samples.
    std::vector<float> halfway;
    /// A shorter one, for when rounding noise would hide the difference.
    std::vector<float> rough;
    /// From `close_taps` points half a sample apart, to `phases` points round the sixth
    /// of them, which is the fourth of these.
    std::array<std::array<float, phases>, close_taps> close;
    /// The least that a peak of height 1 can show at the nearest of those points.
    float screen;
};

/// A signal at its samples and halfway between them, in which peaks above 1 can be found.
class Envelope
{
public:
    /// Peaks this far below 1 are found too.
    static constexpr float margin = 0.01f;

    Envelope(Interpolators filters, ptrdiff_t history);

    sample* whole() { return d_whole.now(); }
    /// Each lies half a sample after the sample of the same index.
    sample* half() { return d_half.now(); }

    /// How far `interpolate` reads on each side.
    ptrdiff_t reach() const { return d_filters.halfway.size(); }

    void set_rough(bool rough) { d_rough = rough; }

    /// Computes `half` from `whole`, for whole cells.
    void interpolate(ptrdiff_t first, ptrdiff_t count);

    /// Calls `visit` with each peak above 1 in a cell. It may change the signal.
    /// Returns how far the rest of the cell lies below 1, at the least.
    template <class Visit>
    float for_peaks(ptrdiff_t first, Visit visit) const
    {
        float slack = margin;
        for (uint64_t large = large_points(first); large; large &= large - 1) {
            const int bit = __builtin_ctzll(large);
            const ptrdiff_t point = 2 * (first + bit % cell_len) + bit / cell_len;
            if (!is_top(point))
                continue;
            if (const Peak peak = look_closely(point); peak.height > 1)
                visit(peak);
            else
                slack = std::min(slack, 1 - peak.height);
        }
        return slack;
    }

    void advance();
    void restart();

private:
    /// A bit for each sample of a cell, then each halfway point, that may be near a peak.
    uint64_t large_points(ptrdiff_t first) const;
    /// Points are counted in half samples.
    const sample& at(ptrdiff_t point) const
    {
        return (point & 1 ? d_half : d_whole).now()[point >> 1];
    }
    bool is_top(ptrdiff_t point) const;
    Peak look_closely(ptrdiff_t point) const;

    Interpolators d_filters;
    bool d_rough = false;
    Track<sample> d_whole, d_half;
};

} // namespace gr::smoothofdm::conditioning
