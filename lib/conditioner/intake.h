#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

#include <cstdint>

namespace gr::smoothofdm::conditioning
{

/// Gathers the input into steps of finite samples, and marks where it is silent.
class Intake
{
public:
    /// Fewer zeros in a row than this are part of the signal.
    static constexpr ptrdiff_t shortest_silence = 4;

    explicit Intake(ptrdiff_t history) : d_samples(history), d_on(history) {}

    ptrdiff_t room() const { return step_len - d_filled; }

    /// Takes at most `room` samples. Returns whether all were finite; the others become
    /// 0.
    bool take(const sample* in, ptrdiff_t count);

    /// Forgets what it has taken since the last step.
    void discard() { d_filled = 0; }

    /// Fills the room with silence, and marks the step.
    void complete();

    const sample* samples() const { return d_samples.now(); }
    /// 0 in silence and 1 elsewhere. The next step may yet silence the last few.
    const uint8_t* on() const { return d_on.now(); }
    /// The largest power of a sample in a cell of this step.
    float loudest(ptrdiff_t cell) const;
    /// No sample of this step has more power than this.
    float bound() const { return d_bound; }

    void advance();
    void restart();

private:
    Track<sample> d_samples;
    Track<uint8_t> d_on;
    float d_bound = 0;
    ptrdiff_t d_filled = 0;
    ptrdiff_t d_zeros = shortest_silence; ///< in a row, up to that many
};

} // namespace gr::smoothofdm::conditioning
