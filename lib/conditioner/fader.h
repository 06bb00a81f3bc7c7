#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

namespace gr::smoothofdm::conditioning
{

/// A gain that is never above what each cell asks for, and moves too slowly to widen the
/// spectrum: the least request nearby, smoothed by a window.
class Fader
{
public:
    /// The window must not be negative anywhere. Its scale does not matter.
    explicit Fader(const std::vector<double>& window);

    /// The samples by which `apply` trails the requests.
    ptrdiff_t lag() const { return (d_asked.size() - 1) * cell_len; }

    /// Takes the next cell's request, and scales the cell that lies `lag` before it.
    void apply(float request, const sample* in, sample* out);

    /// As if every cell so far had asked for this gain.
    void restart(float gain);

private:
    std::vector<float> d_asked, d_least;
    std::vector<float> d_weights; ///< of each entry of d_least, on each part of a cell
    size_t d_unsettled = 0;       ///< cells until the gain is constant again
};

} // namespace gr::smoothofdm::conditioning
