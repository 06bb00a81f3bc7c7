#include "vectorised.h"

namespace gr::smoothofdm
{

VECTORISED float energy(const sample* x, size_t n)
{
    // Four sums, so that no addition waits for the last.
    const float* p = parts(x);
    const size_t part = n / 2;
    float a = 0, b = 0, c = 0, d = 0;
    for (size_t i = 0; i < part; i++) {
        a += p[i] * p[i];
        b += p[i + part] * p[i + part];
        c += p[i + 2 * part] * p[i + 2 * part];
        d += p[i + 3 * part] * p[i + 3 * part];
    }
    return a + b + c + d + (n % 2 ? std::norm(x[n - 1]) : 0);
}

VECTORISED float distance(const sample* a, const sample* b, size_t n)
{
    const float *p = parts(a), *q = parts(b);
    float sum = 0;
    for (size_t i = 0; i < 2 * n; i++)
        sum += (p[i] - q[i]) * (p[i] - q[i]);
    return sum;
}

VECTORISED void subtract(const sample* a, const sample* b, size_t n, sample* y)
{
#pragma omp simd
    for (size_t i = 0; i < 2 * n; i++)
        parts(y)[i] = parts(a)[i] - parts(b)[i];
}

VECTORISED void weighted_add(const float* weights, const sample* x, size_t n, sample* y)
{
    for (size_t i = 0; i < n; i++)
        y[i] += weights[i] * x[i];
}

} // namespace gr::smoothofdm
