#include "resampler/tiles.h"
#include "arithmetic/lanes.h"

#include <algorithm>

namespace gr::smoothofdm::resampling
{
namespace
{

constexpr int64_t width = 2 * samples_in_lanes;
/// So many tiles at once give the multipliers eight sums to take turns on.
constexpr int group = Tiles::surplus / width;
/// A period's last tile overlaps the next period, which is little waste at this length.
constexpr int64_t least_period = 8 * width;

// `at` is where the period of `tile` starts, in `x` and in `out`.
VECTORISED void filter(const std::vector<Tiles::Place>& tiles,
                       const float* taps,
                       size_t span,
                       size_t tile,
                       Tiles::Place at,
                       const sample* x,
                       int64_t n,
                       sample* out)
{
    while (at.output + tiles[tile].output < n) {
        const float *matrix[group], *window[group];
        int64_t first[group];
#pragma GCC unroll 4
        for (int k = 0; k < group; k++) {
            matrix[k] = taps + tile * span * width;
            window[k] = parts(x + (at.input + tiles[tile].input));
            first[k] = at.output + tiles[tile].output;
            if (++tile == tiles.size() - 1) {
                at = {at.input + tiles[tile].input, at.output + tiles[tile].output};
                tile = 0;
            }
        }
        Lanes real[group] = {}, imag[group] = {};
        for (size_t i = 0; i < span; i++) {
#pragma GCC unroll 4
            for (int k = 0; k < group; k++) {
                const Lanes column = load(matrix[k] + i * width);
                real[k] += column * window[k][2 * i];
                imag[k] += column * window[k][2 * i + 1];
            }
        }
#pragma GCC unroll 4
        for (int k = 0; k < group; k++) {
            const Lanes early = SHUFFLE(real[k], imag[k], 0, 8, 1, 9, 2, 10, 3, 11),
                        late = SHUFFLE(real[k], imag[k], 4, 12, 5, 13, 6, 14, 7, 15);
            if (first[k] >= 0 && first[k] + width <= n) {
                store(early, out + first[k]);
                store(late, out + first[k] + samples_in_lanes);
                continue;
            }
            sample made[width];
            store(early, made);
            store(late, made + samples_in_lanes);
            const int64_t end = std::min(first[k] + width, n);
            for (int64_t i = std::max<int64_t>(first[k], 0); i < end; i++)
                out[i] = made[i - first[k]];
        }
    }
}

} // namespace

Tiles::Tiles(int64_t up, int64_t down, const float* taps, size_t row_len)
    : d_span(row_len + ((width - 1) * down + up - 1) / up), d_outputs(up)
{
    const auto place = [=](int64_t output) { return Place{output * down / up, output}; };
    const int64_t period = (least_period + up - 1) / up * up;
    for (int64_t output = 0; output < up; output++)
        d_outputs[output * down % up] = place(output);
    for (int64_t first = 0; first < period; first += width) {
        d_tiles.push_back(place(first));
        d_taps.resize(d_taps.size() + d_span * width);
        float* const matrix = &d_taps[d_taps.size() - d_span * width];
        for (int64_t lane = 0; lane < width; lane++) {
            const float* const row = taps + (first + lane) * down % up * row_len;
            const size_t delay = place(first + lane).input - place(first).input;
            for (size_t i = 0; i < row_len; i++)
                matrix[(delay + i) * width + lane] = row[i];
        }
    }
    d_tiles.push_back(place(period));
}

void Tiles::run(const sample* x, int64_t phase, size_t n, sample* out) const
{
    const Place own = d_outputs[phase], period = {-own.input, -own.output};
    filter(d_tiles, d_taps.data(), d_span, own.output / width, period, x, n, out);
}

} // namespace gr::smoothofdm::resampling
