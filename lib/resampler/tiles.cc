#include "resampler/tiles.h"
#include "arithmetic/lanes.h"

#include <algorithm>

namespace gr::smoothofdm::resampling
{
namespace
{

using Place = Tiles::Place;

/// So many periods share the load of a column.
constexpr int together = 4;
/// A period's last tile overlaps the next period, which is little waste at this length.
constexpr int64_t least_period = 32;

/// One tile, wherever it recurs from `first` on.
struct Job {
    const float* matrix;
    size_t span;
    Place first, period;
};

// A register's floats, and the same register as whole samples.
struct Narrow {
    using Parts = Lanes;
    using Samples = uint64_t __attribute__((vector_size(sizeof(Parts))));
};
struct Wide {
    using Parts = float __attribute__((vector_size(Tiles::widest * sizeof(sample))));
    using Samples = uint64_t __attribute__((vector_size(sizeof(Parts))));
};

template <typename Register>
INLINED void filter(const Job& job, const sample* x, int64_t n, sample* out)
{
    using Parts = typename Register::Parts;
    constexpr int64_t width = sizeof(Parts) / sizeof(sample);
    const Place period = job.period;
    for (Place at = job.first; at.output < n; at.input += together * period.input) {
        const sample* window[together];
#pragma GCC unroll 8
        for (int k = 0; k < together; k++) // Past the end, the first is made again.
            window[k] =
                x + at.input + (at.output + k * period.output < n) * k * period.input;
        Parts sums[together] = {};
        for (size_t i = 0; i < job.span; i++) {
            Parts column;
            std::memcpy(&column, job.matrix + 2 * width * i, sizeof column);
#pragma GCC unroll 8
            for (int k = 0; k < together; k++) {
                uint64_t input;
                std::memcpy(&input, window[k] + i, sizeof input);
                sums[k] += column * Parts(typename Register::Samples{} + input);
            }
        }
#pragma GCC unroll 8
        for (int k = 0; k < together; k++, at.output += period.output) {
            const Parts made = sums[k];
            const int64_t end = std::min(width, n - at.output);
            if (at.output >= 0 && end == width)
                std::memcpy(parts(out + at.output), &made, sizeof made);
            else
                for (int64_t i = std::max<int64_t>(-at.output, 0); i < end; i++)
                    out[at.output + i] = {made[2 * i], made[2 * i + 1]};
        }
    }
}

VECTORISED void filter_narrow(const Job& job, const sample* x, int64_t n, sample* out)
{
    filter<Narrow>(job, x, n, out);
}

// A vector that is wider than the registers is slower than two that fit.
#ifdef SMOOTHOFDM_MULTIVERSION
bool has_wide_registers() { return __builtin_cpu_supports("avx512f"); }
__attribute__((target("avx512f")))
#else
bool has_wide_registers() { return false; }
#endif
void filter_wide(const Job& job, const sample* x, int64_t n, sample* out)
{
    filter<Wide>(job, x, n, out);
}

} // namespace

Tiles::Tiles(int64_t up, int64_t down, const float* taps, size_t row_len)
    : d_width(has_wide_registers() ? widest : samples_in_lanes),
      d_span(row_len + ((d_width - 1) * down + up - 1) / up), d_phases(up)
{
    const auto place = [=](int64_t output) { return Place{output * down / up, output}; };
    d_period = place((least_period + up - 1) / up * up);
    for (int64_t output = 0; output < up; output++)
        d_phases[output * down % up] = place(output);
    for (int64_t output = 0; output < d_period.output; output += d_width)
        d_tiles.push_back(place(output));

    d_matrices.resize(d_tiles.size() * d_span * d_width / widest + 1);
    float* matrix = reinterpret_cast<float*>(d_matrices.data());
    for (const Place& tile : d_tiles) {
        for (int64_t lane = 0; lane < d_width; lane++) {
            const float* const row = taps + (tile.output + lane) * down % up * row_len;
            const size_t delay = place(tile.output + lane).input - tile.input;
            for (size_t i = 0; i < row_len; i++)
                std::fill_n(matrix + 2 * ((delay + i) * d_width + lane), 2, row[i]);
        }
        matrix += 2 * d_span * d_width;
    }
}

void Tiles::run(const sample* x, int64_t phase, int64_t n, sample* out) const
{
    const Place start = d_phases[phase];
    const float* matrix = reinterpret_cast<const float*>(d_matrices.data());
    for (const Place& tile : d_tiles) {
        Place first = {tile.input - start.input, tile.output - start.output};
        if (first.output + d_width <= 0)
            first = {first.input + d_period.input, first.output + d_period.output};
        const Job job = {matrix, d_span, first, d_period};
        (d_width == widest ? filter_wide : filter_narrow)(job, x, n, out);
        matrix += 2 * d_span * d_width;
    }
}

} // namespace gr::smoothofdm::resampling
