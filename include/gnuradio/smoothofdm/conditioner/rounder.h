#pragma once

#include <gnuradio/smoothofdm/conditioner/track.h>
#include <gnuradio/smoothofdm/vectors.h>

#include <array>
#include <cstdint>

namespace gr::smoothofdm::conditioning
{

/// Rounds to a converter's steps, and feeds each error into the samples after it, so that
/// the noise takes the shape of the feedback filter.
class Rounder
{
public:
    static constexpr ptrdiff_t taps = cell_len;
    /// Samples are rounded in groups, whose errors are then fed forward together.
    static constexpr ptrdiff_t group = 4;

    using Filter = std::array<sample, taps>;
    /// Filter m has m taps, and serves the sample that has only m more before silence.
    using Filters = std::array<Filter, taps + 1>;

    /// What the real and the imaginary part of each error of a group add to the samples
    /// after that group.
    struct alignas(64) Spread {
        Filter by[group][2];
    };

    /// Full scale is `steps`. With none, it copies.
    Rounder(unsigned steps, const Filters& filters);

    /// Rounds one cell. `on` is 0 in silence, and is read for `taps` samples past the
    /// cell.
    void round(const sample* in, const uint8_t* on, sample* out);

    void restart() { d_fed.fill({}); }

private:
    void round_beside_silence(const sample* in, const uint8_t* on, sample* out);

    Spread d_spread = {};
    alignas(64) std::array<sample, cell_len + taps> d_fed = {}; ///< in steps
    Filters d_filters;
    float d_steps;
};

} // namespace gr::smoothofdm::conditioning
