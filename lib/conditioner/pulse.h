#pragma once

#include "arithmetic/matrix.h"
#include "conditioner/envelope.h"

namespace gr::smoothofdm::conditioning
{

/// A pulse of height 1 that has no power in the stop band, at any place between samples.
class Pulse
{
public:
    /// `shapes` has a row of 2 * reach samples for each of `phases`: row p has its top p
    /// phases after its sample reach - 1. Each of `repairs` turns the `reach` samples
    /// that silence cuts off into samples before the cut that do the same to the stop
    /// band. They run from the most exact to the gentlest.
    Pulse(const std::vector<sample>& shapes, std::vector<Matrix> repairs);

    /// How far it spreads on each side.
    ptrdiff_t reach() const { return d_reach; }

    /// Its largest magnitude at least so many samples from its top.
    float largest_beyond(ptrdiff_t distance) const;

    /// y -= amount * pulse, with its top at `place`.
    void subtract(sample amount, ptrdiff_t place, sample* y) const;

    /// The same, kept to the samples from `first` up to `end`, between which the top
    /// lies.
    void subtract_within(
        sample amount, ptrdiff_t place, sample* y, ptrdiff_t first, ptrdiff_t end);

    /// The sample at or before a place.
    static ptrdiff_t sample_of(ptrdiff_t place)
    {
        return (place - phase_of(place)) / phases;
    }

private:
    static ptrdiff_t phase_of(ptrdiff_t place) { return place & (phases - 1); }
    void cut_end(ptrdiff_t count);
    void mirror();

    ptrdiff_t d_reach;
    std::vector<sample> d_shapes, d_turned; ///< the second is j times the first
    std::vector<Matrix> d_repairs;
    std::vector<sample> d_cut, d_repair; ///< scratch
};

} // namespace gr::smoothofdm::conditioning
