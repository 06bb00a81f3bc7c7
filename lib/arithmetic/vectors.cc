#include "arithmetic/lanes.h"

#include <algorithm>

namespace gr::smoothofdm
{

namespace
{

// y = factor * x, or y = minuend - factor * x. The output may not overlap x.
template <bool subtracts>
INLINED void
scaled(sample factor, const sample* x, size_t n, const sample* minuend, sample* y)
{
    if (n < samples_in_lanes) {
        for (size_t i = 0; i < n; i++)
            y[i] = subtracts ? minuend[i] - factor * x[i] : factor * x[i];
        return;
    }
    const auto at = [&](size_t i) __attribute__((always_inline)) {
        const Lanes value = load(x + i),
                    product = factor.real() * value + factor.imag() * times_j(value);
        store(subtracts ? load(minuend + i) - product : product, y + i);
    };
    for (size_t i = 0; i + samples_in_lanes < n; i += samples_in_lanes)
        at(i);
    at(n - samples_in_lanes);
}

template <bool subtracts>
INLINED void read(const Stretch& from, size_t n, const sample* minuend, sample* y)
{
    const size_t run = std::min(n, from.period - from.first);
    scaled<subtracts>(from.factor, from.body + from.first, run, minuend, y);
    scaled<subtracts>(
        from.factor * from.turn, from.body, n - run, minuend + run, y + run);
}

} // namespace

VECTORISED float energy(const sample* x, size_t n)
{
    // Four sums, so that no addition waits for the last.
    constexpr size_t ways = 4;
    Lanes sums[ways] = {};
    size_t i = 0;
    for (; i + ways * samples_in_lanes <= n; i += ways * samples_in_lanes) {
        for (size_t way = 0; way < ways; way++) {
            const Lanes value = load(x + i + way * samples_in_lanes);
            sums[way] += value * value;
        }
    }
    for (; i + samples_in_lanes <= n; i += samples_in_lanes)
        sums[0] += load(x + i) * load(x + i);
    Lanes all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    all += SHUFFLE(all, all, 4, 5, 6, 7, 0, 1, 2, 3);
    all += SHUFFLE(all, all, 2, 3, 0, 1, 6, 7, 4, 5);
    float sum = all[0] + all[1];
    for (; i < n; i++)
        sum += std::norm(x[i]);
    return sum;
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
    scaled<false>(factor, x, n, y, y);
}

VECTORISED void copy(const sample* x, size_t n, sample* y)
{
    size_t i = 0;
    for (; i + samples_in_lanes <= n; i += samples_in_lanes)
        store(load(x + i), y + i);
    for (; i < n; i++)
        y[i] = x[i];
}

VECTORISED void alternate(sample* x, size_t n)
{
    size_t i = 0;
    for (; i + samples_in_lanes <= n; i += samples_in_lanes)
        store(load(x + i) * Lanes{1, 1, -1, -1, 1, 1, -1, -1}, x + i);
    for (i++; i < n; i += 2)
        x[i] = -x[i];
}

VECTORISED void read_stretch(const Stretch& from, size_t n, sample* y)
{
    read<false>(from, n, y, y);
}

VECTORISED void exchange(const Stretch& opening,
                         const Stretch& ending,
                         size_t n,
                         sample* last_ending,
                         sample* jump)
{
    read<true>(opening, n, last_ending, jump);
    read<false>(ending, n, last_ending, last_ending);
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
#pragma omp simd // or the rounding would depend on how near the arrays lie
    for (size_t i = 0; i < n; i++)
        y[i] += weights[i] * x[i];
}

} // namespace gr::smoothofdm
