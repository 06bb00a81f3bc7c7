#include "cells.h"
#include <gnuradio/smoothofdm/conditioner/intake.h>

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

// Finds each cell's largest power, and returns whether any power is zero.
VECTORISED bool survey(const float* x, float* loudest)
{
    constexpr ptrdiff_t lanes = 8;
    float least[lanes];
    std::fill_n(least, lanes, 1.f);
    for (ptrdiff_t cell = 0; cell < step_cells; cell++, x += cell_parts) {
        float most[lanes];
#pragma omp simd
        for (ptrdiff_t i = 0; i < lanes; i++) {
            float high = 0, low = least[i];
#pragma GCC unroll 4
            for (ptrdiff_t n = 0; n < cell_len; n += lanes) {
                const float one = power(x + 2 * n, i);
                high = one > high ? one : high;
                low = one < low ? one : low;
            }
            most[i] = high;
            least[i] = low;
        }
        float high = 0;
        for (const float one : most)
            high = one > high ? one : high;
        loudest[cell] = high;
    }
    return std::count(least, least + lanes, 0.f);
}

} // namespace

bool Intake::take(const sample* in, ptrdiff_t count)
{
    sample* taken = d_samples.now() + d_filled;
    std::copy_n(in, count, taken);
    d_filled += count;
    if (std::isfinite(energy(taken, count)))
        return true;
    bool finite = true;
    for (sample* x = taken; x < taken + count; x++) {
        if (!std::isfinite(x->real()) || !std::isfinite(x->imag())) {
            *x = {};
            finite = false;
        }
    }
    return finite;
}

void Intake::complete()
{
    sample* x = d_samples.now();
    uint8_t* on = d_on.now();
    std::fill(x + d_filled, x + step_len, sample());
    std::fill_n(on, step_len, 1);
    if (!survey(parts(x), d_loudest)) {
        d_zeros = 0;
        return;
    }
    ptrdiff_t zeros = d_zeros;
    for (ptrdiff_t n = 0; n < step_len; n++) {
        zeros = x[n] == sample() ? zeros + 1 : 0;
        if (zeros >= shortest_silence)
            std::fill_n(on + n + 1 - shortest_silence, shortest_silence, 0);
    }
    d_zeros = std::min(zeros, shortest_silence);
}

void Intake::advance()
{
    d_samples.advance();
    d_on.advance();
    d_filled = 0;
}

void Intake::restart()
{
    d_samples.restart();
    d_on.restart();
    d_filled = 0;
    d_zeros = shortest_silence;
}

} // namespace gr::smoothofdm::conditioning
