#include "cells.h"
#include <gnuradio/smoothofdm/conditioner/rounder.h>

#include <cmath>
#include <cstring>
#include <utility>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t taps = Rounder::taps, group = Rounder::group;

// Each sample waits for the error of the one before, which sets the speed of the whole
// stage. Only the feedback within a group is on that path. The rest is done with vectors
// beside it.
VECTORISED void round_groups(const Rounder::Spread& spread,
                             const float* filter,
                             float steps,
                             const float* in,
                             float* fed,
                             float* out)
{
    for (ptrdiff_t n = 0; n < cell_parts; n += 2 * group) {
        float error[2 * group];
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < 2 * group; i += 2) {
            float re = steps * in[n + i] + fed[n + i];
            float im = steps * in[n + i + 1] + fed[n + i + 1];
#pragma GCC unroll 4
            for (ptrdiff_t k = 0; k < i; k += 2) {
                const float* tap = filter + i - k - 2;
                re = re + tap[0] * error[k] - tap[1] * error[k + 1];
                im = im + tap[1] * error[k] + tap[0] * error[k + 1];
            }
            error[i] = (out[n + i] = std::rint(re)) - re;
            error[i + 1] = (out[n + i + 1] = std::rint(im)) - im;
        }
        float* later = fed + n + 2 * group;
#pragma omp simd
        for (ptrdiff_t i = 0; i < 2 * taps; i++) {
            float sum = later[i];
#pragma GCC unroll 8
            for (ptrdiff_t k = 0; k < 2 * group; k++)
                sum += error[k] * parts(spread.by[k / 2][k % 2].data())[i];
            later[i] = sum;
        }
    }
}

// A hair beyond each step, so that a driver that truncates lands on it too. The errors
// were taken before this saturation, which keeps them small and the loop stable.
VECTORISED void to_full_scale(float steps, float* x)
{
    const float step = (1 + 0x1p-22) / steps;
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        x[i] = std::min(std::max(x[i] * step, -1.f), 1.f);
}

VECTORISED void next_cell(float* fed)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        fed[i] = std::exchange(fed[cell_parts + i], 0);
}

} // namespace

Rounder::Rounder(unsigned steps, const Filters& filters)
    : d_filters(filters), d_steps(steps)
{
    for (ptrdiff_t k = 0; k < group; k++) {
        const ptrdiff_t within = group - 1 - k;
        for (ptrdiff_t tap = within; tap < taps; tap++) {
            d_spread.by[k][0][tap - within] = filters[taps][tap];
            d_spread.by[k][1][tap - within] = filters[taps][tap] * sample(0, 1);
        }
    }
}

void Rounder::round(const sample* in, const uint8_t* on, sample* out)
{
    if (!d_steps) {
        std::copy_n(in, cell_len, out);
        return;
    }
    if (std::memchr(on, 0, cell_len + taps))
        round_beside_silence(in, on, out);
    else
        round_groups(d_spread,
                     parts(d_filters[taps].data()),
                     d_steps,
                     parts(in),
                     parts(d_fed.data()),
                     parts(out));
    to_full_scale(d_steps, parts(out));
    next_cell(parts(d_fed.data()));
}

// Feedback that silence cut off would splash, so the filter shortens as the silence
// nears.
void Rounder::round_beside_silence(const sample* in, const uint8_t* on, sample* out)
{
    ptrdiff_t end = 0;
    for (ptrdiff_t n = 0; n < cell_len; n++) {
        out[n] = {};
        if (!on[n])
            continue;
        if (end <= n)
            end = std::find(on + n, on + cell_len + taps, 0) - on;
        const sample wanted = d_steps * in[n] + d_fed[n];
        out[n] = {std::rint(wanted.real()), std::rint(wanted.imag())};
        const sample error = out[n] - wanted;
        const ptrdiff_t order = std::min(end - n - 1, taps);
        for (ptrdiff_t tap = 0; tap < order; tap++)
            d_fed[n + 1 + tap] += error * d_filters[order][tap];
    }
}

} // namespace gr::smoothofdm::conditioning
