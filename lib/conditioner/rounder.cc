#include "conditioner/rounder.h"
#include "conditioner/cells.h"

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t taps = Rounder::taps, group = Rounder::group, ahead = taps / group;
using Spread = Rounder::Spread;

INLINED Two rounded(Two v)
{
    return Two{std::rint(v[0]), std::rint(v[1]), std::rint(v[2]), std::rint(v[3])};
}

sample nearest(sample x) { return {std::rint(x.real()), std::rint(x.imag())}; }

// Sample k of four, held twice.
INLINED Two twice(Four v, ptrdiff_t k)
{
    return Two{v[2 * k], v[2 * k + 1], v[2 * k], v[2 * k + 1]};
}

template <bool real, class Vector, class Rows>
INLINED void feed(Vector error, const Rows& by, ptrdiff_t first, Vector& sum)
{
    sum += error * load<Vector>(by[0] + first);
    if (!real)
        sum += swapped(error) * load<Vector>(by[1] + first);
}

// Each sample waits for the error of the one before, which sets the speed of the whole
// stage. So all that is fed forward stays in registers, and the next sample has one of
// its own: from one rounding to the next there is only a subtraction and the first tap.
template <bool real>
INLINED void
round_groups(const Spread& spread, float steps, const float* in, float* fed, float* out)
{
    Four later[ahead];
#pragma GCC unroll 8
    for (ptrdiff_t j = 0; j < ahead; j++)
        later[j] = load(fed + lanes * j);
    later[0] += steps * load(in);
    Two next = twice(later[0], 0);
    for (ptrdiff_t n = 0; n < cell_parts; n += lanes) {
        Two wanted[] = {next, twice(later[0], 1), twice(later[0], 2), twice(later[0], 3)};
#pragma GCC unroll 8
        for (ptrdiff_t j = 0; j < ahead; j++)
            later[j] = j + 1 < ahead ? later[j + 1] : Four{};
        if (n + lanes < cell_parts)
            later[0] += steps * load(in + n + lanes);
#pragma GCC unroll 4
        for (ptrdiff_t k = 0; k < group; k++) {
            const Two whole = rounded(wanted[k]), e = whole - wanted[k];
            std::memcpy(out + n + 2 * k, &whole, sizeof(sample));
#pragma GCC unroll 3
            for (ptrdiff_t j = k + 1; j < group; j++)
                feed<real>(e, spread.within[j - k - 1], 0, wanted[j]);
            if (k == group - 1) {
                next = twice(later[0], 0);
                feed<real>(e, spread.within[0], 0, next);
            }
            const Four error = {e[0], e[1], e[2], e[3], e[0], e[1], e[2], e[3]};
#pragma GCC unroll 8
            for (ptrdiff_t j = 0; j < ahead; j++)
                feed<real>(error, spread.beyond[k], lanes * j, later[j]);
        }
    }
#pragma GCC unroll 8
    for (ptrdiff_t j = 0; j < ahead; j++)
        store(later[j], fed + lanes * j);
}

VECTORISED void round_cell(
    const Spread& spread, bool real, float steps, const float* in, float* fed, float* out)
{
    if (real)
        round_groups<true>(spread, steps, in, fed, out);
    else
        round_groups<false>(spread, steps, in, fed, out);
}

// The errors were taken before this saturation, which keeps them small and the loop
// stable.
VECTORISED void to_floats(const Steps& steps, float* x)
{
    const float up = steps.up, down = steps.down;
    const Four highest = Four{} + std::min(steps.most * up, 1.f),
               lowest = Four{} - std::min(steps.most * down, 1.f);
    for (ptrdiff_t i = 0; i < cell_parts; i += lanes) {
        const Four whole = load(x + i);
        store(whole > 0 ? smaller(whole * up, highest) : larger(whole * down, lowest),
              x + i);
    }
}

} // namespace

Rounder::Rounder(const Steps& steps, const Filters& filters)
    : d_filters(filters), d_steps(steps)
{
    const auto place = [](sample tap, auto& rows, ptrdiff_t n) {
        rows[0][2 * n] = rows[0][2 * n + 1] = tap.real();
        rows[1][2 * n] = -(rows[1][2 * n + 1] = tap.imag());
    };
    for (ptrdiff_t delay = 1; delay <= taps; delay++) {
        const sample tap = filters[taps][delay - 1];
        d_real &= tap.imag() == 0;
        for (ptrdiff_t k = std::max<ptrdiff_t>(group - delay, 0); k < group; k++)
            place(tap, d_spread.beyond[k], k + delay - group);
        for (ptrdiff_t n = 0; n < 2 && delay < group; n++)
            place(tap, d_spread.within[delay - 1], n);
    }
}

void Rounder::round(const sample* in, const uint8_t* on, size_t seam, sample* out)
{
    if (!d_steps.scale) {
        std::copy_n(in, cell_len, out);
        return;
    }
    constexpr size_t reach = cell_len + taps;
    if (seam < reach || std::memchr(on, 0, reach))
        round_beside_silence(in, on, std::min(seam, reach), out);
    else
        round_cell(
            d_spread, d_real, d_steps.scale, parts(in), parts(d_fed.data()), parts(out));
    to_floats(d_steps, parts(out));
}

// Feedback that silence cut off would splash, so the filter shortens as the silence
// nears. It does the same before a seam.
void Rounder::round_beside_silence(const sample* in,
                                   const uint8_t* on,
                                   ptrdiff_t seam,
                                   sample* out)
{
    sample fed[cell_len + taps];
    std::copy_n(d_fed.begin(), taps, fed);
    ptrdiff_t end = 0;
    for (ptrdiff_t n = 0; n < cell_len; n++) {
        if (!on[n]) {
            out[n] = nearest(d_steps.scale * in[n]);
            continue;
        }
        if (end <= n)
            end = std::find(on + n, on + cell_len + taps, 0) - on;
        const sample wanted = d_steps.scale * in[n] + fed[n];
        out[n] = nearest(wanted);
        const sample error = out[n] - wanted;
        const ptrdiff_t order =
            std::min((n < seam ? std::min(end, seam) : end) - n - 1, taps);
        for (ptrdiff_t tap = 0; tap < order; tap++)
            fed[n + 1 + tap] += error * d_filters[order][tap];
    }
    std::copy_n(fed + cell_len, taps, d_fed.begin());
}

} // namespace gr::smoothofdm::conditioning
