#pragma once

#include "arithmetic/vectors.h"

#include <bitset>
#include <optional>
#include <vector>

namespace gr::smoothofdm
{

/// Notices when a signal begins to use frequencies beyond its carriers.
///
/// It cuts the input into probes, and takes from each one output of a filter that stops
/// the carriers. That is one product for each sample, however long the filter. A probe
/// across a join always shows power, so only a clear majority of them counts.
class CarrierWatch
{
public:
    /// A probe shows power if its output has more than `share` of the probe's own mean
    /// power, and of `level`.
    CarrierWatch(const std::vector<sample>& taps, float share, float level);

    /// Reads on, and stops where the majority is reached. Returns how far it read then.
    std::optional<size_t> scan(const sample* x, size_t n);

    /// The samples over which the majority is counted.
    size_t span() const { return votes * d_len; }

    /// How many of the last samples may yet prove to be part of a majority.
    size_t doubt() const;

    struct Sums {
        float real = 0, imag = 0, energy = 0;
    };

private:
    static constexpr size_t votes = 16, majority = 11;

    bool shows_power() const;

    size_t d_len, d_filled = 0;
    std::vector<float> d_to_real, d_to_imag; ///< the taps, for a sample's two parts
    float d_share, d_level;
    Sums d_sums;
    std::bitset<votes> d_votes;
};

} // namespace gr::smoothofdm
