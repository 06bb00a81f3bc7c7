#pragma once

#include "arithmetic/vectors.h"

#include <array>
#include <cstdint>

namespace gr::smoothofdm::resampling
{

/// Shifts a signal in frequency. Its phase is counted in integers, so it never drifts.
class Oscillator
{
public:
    /// `step` is the turn from one sample to the next, of which 2**64 make a cycle.
    explicit Oscillator(uint64_t step);

    /// Shifts the next `n` samples in place.
    void mix(sample* x, size_t n);

    void restart() { d_count = 0; }

private:
    static constexpr size_t tile = 512;

    uint64_t d_step, d_count = 0;
    /// The turn from a tile's start to each sample, and a vector's worth to spare.
    std::array<sample, tile + 4> d_turns;
};

} // namespace gr::smoothofdm::resampling
