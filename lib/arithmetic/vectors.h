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

/// y = x. It starts sooner than memcpy.
void copy(const sample* x, size_t n, sample* y);

/// Negates every second sample, which moves a signal by half the sample rate.
void alternate(sample* x, size_t n);

/// Up to one period of a signal that is `turn` times as large in each period as in the
/// last.
struct Stretch {
    const sample* body; ///< one period
    size_t period, first;
    sample factor, turn;
};

/// y = the stretch.
void read_stretch(const Stretch& from, size_t n, sample* y);

/// jump = last_ending - opening, and then last_ending = ending.
void exchange(const Stretch& opening,
              const Stretch& ending,
              size_t n,
              sample* last_ending,
              sample* jump);

/// y = factor * x. The two may not overlap.
void scale(sample factor, const sample* x, size_t n, sample* y);

/// y *= x.
void multiply(const sample* x, size_t n, sample* y);

/// y += weights * x.
void weighted_add(const float* weights, const sample* x, size_t n, sample* y);

} // namespace gr::smoothofdm
