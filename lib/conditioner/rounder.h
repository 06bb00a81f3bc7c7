#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

#include <array>
#include <cstdint>

namespace gr::smoothofdm::conditioning
{

/// A converter's steps, and the floats that its driver turns into them.
struct Steps {
    float scale;    ///< the steps in 1.0; with none, nothing is rounded
    float most;     ///< the largest integer of either sign
    float up, down; ///< the float for one step above zero, and for one below
};

/// Rounds to a converter's steps, and feeds each error into the samples after it, so that
/// the noise takes the shape of the feedback filter. A real filter takes half the work.
class Rounder
{
public:
    static constexpr ptrdiff_t taps = cell_len;
    /// The samples that one vector holds.
    static constexpr ptrdiff_t group = 4;

    using Filter = std::array<sample, taps>;
    /// Filter m has m taps, and serves the sample that has only m more before silence.
    using Filters = std::array<Filter, taps + 1>;

    /// The longest filter, laid out for vectors. Row 0 multiplies an error's parts as
    /// they are, and row 1 with I and Q exchanged.
    struct alignas(32) Spread {
        /// What each sample of a group adds to those after that group.
        float beyond[group][2][2 * taps];
        /// Each of the first taps, for an error that is held twice.
        float within[group - 1][2][4];
    };

    Rounder(const Steps& steps, const Filters& filters);

    /// Rounds one cell. `on` is 0 in silence, which gets no noise, and is read for `taps`
    /// samples past the cell. No error is fed across `seam`, a place counted from the
    /// cell's start.
    void round(const sample* in, const uint8_t* on, size_t seam, sample* out);

    void restart() { d_fed.fill({}); }

private:
    void round_beside_silence(const sample* in,
                              const uint8_t* on,
                              ptrdiff_t seam,
                              sample* out);

    Spread d_spread = {};
    Filter d_fed = {}; ///< what past errors add to the next samples, in steps
    Filters d_filters;
    Steps d_steps;
    bool d_real = true;
};

} // namespace gr::smoothofdm::conditioning
