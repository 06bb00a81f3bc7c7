#pragma once

#include "arithmetic/vectors.h"

#include <array>
#include <vector>

namespace gr::smoothofdm::conditioning
{

/// The mean power of a signal while it is on, in constant memory. Zeros do not count, nor
/// do stretches far below the typical one, nor a few glitches far above all others.
class LevelMeter
{
public:
    struct Reading {
        double power = 0;
        size_t samples = 0; ///< that counted
        double full_to_mean =
            1; ///< `power` over the mean with the quiet stretches counted
    };

    /// A stretch should be long enough for the power over it to be steady.
    explicit LevelMeter(size_t stretch_len);

    /// Takes samples that follow on from the last.
    void add(const sample* x, size_t n);
    Reading read() const;
    void restart();

private:
    /// The stretches whose mean power has one binary exponent.
    struct Octave {
        double energy = 0;
        size_t samples = 0, stretches = 0;
    };
    using Octaves = std::array<Octave, 256>;

    static void enter(const sample* x, size_t n, Octaves& octaves);

    std::vector<sample> d_stretch;
    size_t d_filled = 0;
    Octaves d_octaves;
};

} // namespace gr::smoothofdm::conditioning
