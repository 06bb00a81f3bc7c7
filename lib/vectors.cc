#include "vectorised.h"

#include <algorithm>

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

VECTORISED float distance(const sample* a, const sample* b, size_t n, sample turn)
{
    const float *p = parts(a), *q = parts(b), re = turn.real(), im = turn.imag();
    float sum = 0;
    if (im == 0) {
        for (size_t i = 0; i < 2 * n; i++)
            sum += (re * p[i] - q[i]) * (re * p[i] - q[i]);
        return sum;
    }
    for (size_t i = 0; i < 2 * n; i += 2) {
        const float x = re * p[i] - im * p[i + 1] - q[i];
        const float y = re * p[i + 1] + im * p[i] - q[i + 1];
        sum += x * x + y * y;
    }
    return sum;
}

VECTORISED sample correlation(const sample* x, size_t n)
{
    const float* p = parts(x);
    float re = 0, im = 0;
    for (size_t i = 0; i < 2 * n; i += 2) {
        re += p[i + 2] * p[i] + p[i + 3] * p[i + 1];
        im += p[i + 3] * p[i] - p[i + 2] * p[i + 1];
    }
    return {re, im};
}

VECTORISED size_t leading_zeros(const sample* x, size_t n)
{
    constexpr size_t block = 16;
    size_t count = 0;
    for (; count + block <= n; count += block) {
        int any = 0;
#pragma omp simd reduction(| : any)
        for (size_t i = 0; i < 2 * block; i++)
            any |= parts(x + count)[i] != 0;
        if (any)
            break;
    }
    while (count < n && x[count] == sample())
        count++;
    return count;
}

VECTORISED void add(const sample* x, size_t n, sample* y)
{
#pragma omp simd
    for (size_t i = 0; i < 2 * n; i++)
        parts(y)[i] += parts(x)[i];
}

VECTORISED void scale(sample factor, const sample* x, size_t n, sample* y)
{
    if (factor == sample(1)) {
        if (x != y)
            std::copy_n(x, n, y);
        return;
    }
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] = factor * x[i];
}

VECTORISED void multiply(const sample* x, size_t n, sample* y)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] *= x[i];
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
