// Arithmetic on a few samples at once, to be inlined into a vectorised function.
// Compilers do not find these forms by themselves for interleaved I and Q.
#pragma once

#include "arithmetic/vectorised.h"
#include "conditioner/track.h"

#include <cstring>

#define INLINED inline __attribute__((always_inline))

namespace gr::smoothofdm::conditioning
{

constexpr ptrdiff_t cell_parts = 2 * cell_len;

/// The parts of four samples, and of two.
constexpr ptrdiff_t lanes = 8;
using Four = float __attribute__((vector_size(lanes * sizeof(float))));
using Two = float __attribute__((vector_size(lanes / 2 * sizeof(float))));

template <class Vector = Four>
INLINED Vector load(const float* x)
{
    Vector v;
    std::memcpy(&v, x, sizeof v);
    return v;
}

template <class Vector>
INLINED void store(Vector v, float* x)
{
    std::memcpy(x, &v, sizeof v);
}

/// With I and Q of each sample exchanged.
INLINED Two swapped(Two v) { return Two{v[1], v[0], v[3], v[2]}; }
INLINED Four swapped(Four v)
{
    return Four{v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]};
}

INLINED Four larger(Four a, Four b) { return a > b ? a : b; }
INLINED Four smaller(Four a, Four b) { return a < b ? a : b; }
INLINED Two low_half(Four v) { return Two{v[0], v[1], v[2], v[3]}; }
INLINED Two high_half(Four v) { return Two{v[4], v[5], v[6], v[7]}; }

INLINED float total(Four v)
{
    const Two sum = low_half(v) + high_half(v);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

INLINED float largest(Four v)
{
    const Two a = low_half(v), b = high_half(v), most = a > b ? a : b;
    return std::max(std::max(most[0], most[2]), std::max(most[1], most[3]));
}

/// |x|^2, without the library's detour through |x|.
inline float power(sample x) { return x.real() * x.real() + x.imag() * x.imag(); }

} // namespace gr::smoothofdm::conditioning
