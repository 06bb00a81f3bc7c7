#include "conditioner/envelope.h"
#include "arithmetic/require.h"
#include "conditioner/cells.h"

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t close_taps = Interpolators::close_taps;

// No peak within `Envelope::margin` of 1 has less power than this at the nearest of its
// phases.
constexpr float near_top = 0.94f;

// Taps that lie a vector apart see the same vectors one turn later, so three share each
// load.
constexpr ptrdiff_t sharing = 3, tap_block = sharing * lanes / 2;

template <bool first>
INLINED void
add_taps(const float* taps, ptrdiff_t k, const float* x, ptrdiff_t n, float* y)
{
    const float near = taps[k], middle = taps[k + lanes / 2], far = taps[k + lanes];
    const float *before = x - 2 * k, *after = x + 2 * k + 2;
    Four far_before = load(before - 2 * lanes), middle_before = load(before - lanes);
    Four near_after = load(after), middle_after = load(after + lanes);
#pragma GCC unroll 4
    for (ptrdiff_t i = 0; i < n; i += lanes) {
        const Four near_before = load(before + i),
                   far_after = load(after + i + 2 * lanes);
        const Four nearest = near * (near_before + near_after);
        store((first ? nearest : load(y + i) + nearest) +
                  middle * (middle_before + middle_after) +
                  far * (far_before + far_after),
              y + i);
        far_before = middle_before;
        middle_before = near_before;
        near_after = middle_after;
        middle_after = far_after;
    }
}

VECTORISED void
halfway(const float* taps, ptrdiff_t reach, const float* x, ptrdiff_t n, float* y)
{
    add_taps<true>(taps, 0, x, n, y);
    for (ptrdiff_t k = 1; k < reach; k++) {
        if (k % tap_block < lanes / 2)
            add_taps<false>(taps, k, x, n, y);
    }
}

// A bit for each sample of a cell whose power is above `least`.
INLINED uint32_t above(float least, const float* x)
{
    using Bits = uint32_t __attribute__((vector_size(sizeof(Four))));
    constexpr Bits first = {1, 1, 2, 2, 4, 4, 8, 8};
    Bits found = {};
#pragma GCC unroll 8
    for (ptrdiff_t n = 0; n < cell_len; n += lanes / 2) {
        const Four squares = load(x + 2 * n) * load(x + 2 * n);
        found |= Bits(squares + swapped(squares) > least) & first << n;
    }
    return found[0] | found[2] | found[4] | found[6];
}

VECTORISED uint64_t both_above(float least, const float* whole, const float* half)
{
    return above(least, whole) | uint64_t(above(least, half)) << cell_len;
}

// `even` and `odd` hold by turns the points that the filters take. Returns the most
// power.
VECTORISED float fan_out(const Interpolators& filters,
                         const float* even,
                         const float* odd,
                         float* real,
                         float* imag)
{
    static_assert(phases == lanes);
    Four re[2] = {}, im[2] = {};
#pragma GCC unroll 12
    for (ptrdiff_t k = 0; k < close_taps; k++) {
        const float* point = k % 2 ? odd + k - 1 : even + k;
        re[k % 2] += load(filters.close[k].data()) * point[0];
        im[k % 2] += load(filters.close[k].data()) * point[1];
    }
    const Four x = re[0] + re[1], y = im[0] + im[1];
    store(x, real);
    store(y, imag);
    return largest(x * x + y * y);
}

} // namespace

Envelope::Envelope(Interpolators filters, ptrdiff_t history)
    : d_filters(std::move(filters)), d_whole(history), d_half(history)
{
    const ptrdiff_t rough = d_filters.rough.size();
    require(0 < rough && rough <= reach() && rough % tap_block == 0 &&
                reach() % tap_block == 0,
            "the halfway filters must have a multiple of 12 taps");
}

void Envelope::interpolate(ptrdiff_t first, ptrdiff_t count)
{
    const auto& taps = d_rough ? d_filters.rough : d_filters.halfway;
    halfway(taps.data(),
            taps.size(),
            parts(whole() + first),
            2 * count,
            parts(half() + first));
}

uint64_t Envelope::large_points(ptrdiff_t first) const
{
    return both_above(power(d_filters.screen * (1 - margin)),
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
    if (fan_out(d_filters, parts(&at(first)), parts(&at(first + 1)), real, imag) <
        near_top)
        return {};
    for (ptrdiff_t i = 0; i < phases; i++)
        powers[i] = power({real[i], imag[i]});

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
