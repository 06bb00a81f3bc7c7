// Eight floats, or four samples, as one value. The compiler maps it onto whatever
// registers the processor has.
#pragma once

#include "arithmetic/vectorised.h"

#include <cstring>

#define INLINED inline __attribute__((always_inline))

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, LaneIndices{__VA_ARGS__})
#endif

namespace gr::smoothofdm
{

using Lanes = float __attribute__((vector_size(32)));
using LaneIndices = int __attribute__((vector_size(32)));
constexpr size_t samples_in_lanes = sizeof(Lanes) / sizeof(sample);

INLINED Lanes load(const void* from)
{
    Lanes x;
    std::memcpy(&x, from, sizeof x);
    return x;
}

INLINED void store(const Lanes& x, void* to) { std::memcpy(to, &x, sizeof x); }

/// Each sample times j.
INLINED Lanes times_j(const Lanes& x)
{
    return SHUFFLE(x, x, 1, 0, 3, 2, 5, 4, 7, 6) * Lanes{-1, 1, -1, 1, -1, 1, -1, 1};
}

} // namespace gr::smoothofdm
