// The vector arithmetic under every kernel. Instructions are chosen at run time.
#pragma once

#include <complex>
#include <cstddef>

namespace gr::smoothofdm
{

using std::size_t;
using sample = std::complex<float>;

/// The sum of |x|^2. Not finite if any sample is not.
float energy(const sample* x, size_t n);

/// The sum of |a - b|^2.
float distance(const sample* a, const sample* b, size_t n);

/// y = a - b.
void subtract(const sample* a, const sample* b, size_t n, sample* y);

/// y += weights * x.
void weighted_add(const float* weights, const sample* x, size_t n, sample* y);

} // namespace gr::smoothofdm
