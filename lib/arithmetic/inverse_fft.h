#pragma once

#include "arithmetic/vectors.h"

#include <memory>

struct fftwf_plan_s;

namespace gr::smoothofdm
{

/// FFTW's inverse transform, without the 1/N, straight into the caller's buffer.
class InverseFft
{
public:
    /// A measured plan is the fastest, and may take seconds to find.
    enum Planning { measured, estimated };

    /// With `shift`, DC is in the middle of the input, as on GNU Radio's FFT block.
    InverseFft(size_t size, bool shift, Planning planning = measured);

    void execute(const sample* in, sample* out);

private:
    using Buffer = std::unique_ptr<sample[], void (*)(void*)>;
    static Buffer allocate(size_t size);

    size_t d_size;
    size_t d_dc;
    Buffer d_in, d_out;
    fftwf_plan_s* d_plan;
};

} // namespace gr::smoothofdm
