#pragma once

#include "arithmetic/vectors.h"

// Compiles a function for each instruction set; the loader picks one for this processor.
#ifdef SMOOTHOFDM_MULTIVERSION
#define VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define VECTORISED
#endif

namespace gr::smoothofdm
{

inline const float* parts(const sample* x) { return reinterpret_cast<const float*>(x); }
inline float* parts(sample* x) { return reinterpret_cast<float*>(x); }

} // namespace gr::smoothofdm
