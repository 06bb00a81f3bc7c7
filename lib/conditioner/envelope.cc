#include "../require.h"
#include "cells.h"
#include <gnuradio/smoothofdm/conditioner/envelope.h>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t close_taps = Interpolators::close_taps;

VECTORISED void halfway(const float* taps, ptrdiff_t reach, const float* x, float* y)
{
    float sum[cell_parts];
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        sum[i] = taps[0] * (x[i] + x[i + 2]);
    for (ptrdiff_t k = 1; k < reach; k++) {
        const float *before = x - 2 * k, *after = x + 2 * k + 2;
#pragma omp simd
        for (ptrdiff_t i = 0; i < cell_parts; i++)
            sum[i] += taps[k] * (before[i] + after[i]);
    }
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        y[i] = sum[i];
}

constexpr auto bits = [] {
    std::array<uint32_t, cell_len> each{};
    for (ptrdiff_t n = 0; n < cell_len; n++)
        each[n] = 1u << n;
    return each;
}();

VECTORISED uint64_t above(float least, const float* whole, const float* half)
{
    uint32_t low = 0, high = 0;
#pragma omp simd reduction(| : low, high)
    for (ptrdiff_t n = 0; n < cell_len; n++) {
        low |= -uint32_t(power(whole, n) > least) & bits[n];
        high |= -uint32_t(power(half, n) > least) & bits[n];
    }
    return low | uint64_t(high) << cell_len;
}

// `even` and `odd` hold by turns the points that the filters take.
VECTORISED void fan_out(const Interpolators& filters,
                        const float* even,
                        const float* odd,
                        float* real,
                        float* imag,
                        float* powers)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < phases; i++) {
        float re = 0, im = 0;
#pragma GCC unroll 12
        for (ptrdiff_t k = 0; k < close_taps; k++) {
            const float* point = k % 2 ? odd + k - 1 : even + k;
            re += filters.close[k][i] * point[0];
            im += filters.close[k][i] * point[1];
        }
        real[i] = re;
        imag[i] = im;
        powers[i] = re * re + im * im;
    }
}

} // namespace

Envelope::Envelope(Interpolators filters, ptrdiff_t history)
    : d_filters(std::move(filters)), d_whole(history), d_half(history)
{
    require(reach() >= close_taps, "the halfway filter is too short");
}

void Envelope::interpolate(ptrdiff_t first, ptrdiff_t count)
{
    for (ptrdiff_t n = first; n < first + count; n += cell_len)
        halfway(d_filters.halfway.data(), reach(), parts(whole() + n), parts(half() + n));
}

uint64_t Envelope::large_points(ptrdiff_t first) const
{
    return above(d_filters.screen * d_filters.screen,
                 parts(d_whole.now() + first),
                 parts(d_half.now() + first));
}

bool Envelope::is_top(ptrdiff_t point) const
{
    return power(at(point)) >= std::max(power(at(point - 1)), power(at(point + 1)));
}

Peak Envelope::look_closely(ptrdiff_t point) const
{
    const ptrdiff_t first = point + 1 - close_taps / 2;
    float real[phases], imag[phases], powers[phases];
    fan_out(d_filters, parts(&at(first)), parts(&at(first + 1)), real, imag, powers);

    // The top of the parabola through the largest power and its two neighbours.
    const float* top = std::max_element(powers + 1, powers + phases - 1);
    const float slope = std::abs(top[1] - top[-1]) / 2,
                bend = 2 * *top - top[1] - top[-1];
    const float rise = slope < bend ? slope * slope / (2 * bend) : slope;
    const ptrdiff_t i = top - powers;
    return {(point - 1) * phases / 2 + i + 1, {real[i], imag[i]}, std::sqrt(*top + rise)};
}

void Envelope::advance()
{
    d_whole.advance();
    d_half.advance();
}

void Envelope::restart()
{
    d_whole.restart();
    d_half.restart();
}

} // namespace gr::smoothofdm::conditioning
