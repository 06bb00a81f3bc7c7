// Arithmetic on one cell, to be inlined into a vectorised function.
#pragma once

#include "../vectorised.h"
#include <gnuradio/smoothofdm/conditioner/track.h>

namespace gr::smoothofdm::conditioning
{

constexpr ptrdiff_t cell_parts = 2 * cell_len;

/// |x|^2, without the library's detour through |x|.
inline float power(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

/// The same for sample n of an array of parts, in the form that compilers vectorise.
inline float power(const float* x, ptrdiff_t n)
{
    return x[2 * n] * x[2 * n] + x[2 * n + 1] * x[2 * n + 1];
}

} // namespace gr::smoothofdm::conditioning
