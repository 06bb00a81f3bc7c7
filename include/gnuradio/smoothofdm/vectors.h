// The vector arithmetic under every kernel. Instructions are chosen at run time.
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>

namespace gr::smoothofdm
{

using std::size_t;
using sample = std::complex<float>;

/// The sum of |x|^2. Not finite if any sample is not.
float energy(const sample* x, size_t n);

inline bool finite(const sample* x, size_t n) { return std::isfinite(energy(x, n)); }

/// The sum of |turn * a - b|^2.
float distance(const sample* a, const sample* b, size_t n, sample turn);

/// The sum of x[i + 1] * conj(x[i]) over `n` pairs.
sample correlation(const sample* x, size_t n);

/// How many of the first samples are exactly zero.
size_t leading_zeros(const sample* x, size_t n);

/// y += x.
void add(const sample* x, size_t n, sample* y);

/// y = a - b.
void subtract(const sample* a, const sample* b, size_t n, sample* y);

/// y = factor * x.
void scale(sample factor, const sample* x, size_t n, sample* y);

/// y *= x.
void multiply(const sample* x, size_t n, sample* y);

/// y += weights * x.
void weighted_add(const float* weights, const sample* x, size_t n, sample* y);

} // namespace gr::smoothofdm
