#include "conditioner/fader.h"
#include "arithmetic/require.h"
#include "conditioner/cells.h"

#include <numeric>

namespace gr::smoothofdm::conditioning
{
namespace
{

VECTORISED void scale(float gain, const float* in, float* out)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        out[i] = gain * in[i];
}

VECTORISED void
glide(const float* gains, const float* weights, size_t count, const float* in, float* out)
{
    float gain[cell_parts] = {};
    for (size_t cell = 0; cell < count; cell++, weights += cell_parts) {
#pragma omp simd
        for (ptrdiff_t i = 0; i < cell_parts; i++)
            gain[i] += gains[cell] * weights[i];
    }
#pragma omp simd
    for (ptrdiff_t i = 0; i < cell_parts; i++)
        out[i] = gain[i] * in[i];
}

void push(std::vector<float>& recent, float newest)
{
    *std::copy(recent.begin() + 1, recent.end(), recent.begin()) = newest;
}

} // namespace

Fader::Fader(const std::vector<double>& window)
{
    const double sum = std::accumulate(window.begin(), window.end(), 0.0);
    require(sum > 0 && *std::min_element(window.begin(), window.end()) >= 0,
            "the fader's window must be positive");
    const ptrdiff_t length = window.size(), reach = whole_cells(length / 2);
    const size_t cells = 2 * reach / cell_len + 1;
    d_asked.resize(cells);
    d_least.resize(cells);

    std::vector<double> weights(cells * cell_len);
    for (ptrdiff_t n = 0; n < cell_len; n++) {
        for (ptrdiff_t tap = 0; tap < length; tap++)
            weights[(reach + n + tap - length / 2) / cell_len * cell_len + n] +=
                window[tap];
    }
    for (const double weight : weights)
        d_weights.insert(d_weights.end(), 2, float(weight / sum));
}

void Fader::apply(float request, const sample* in, sample* out)
{
    if (request != d_asked.back())
        d_unsettled = 2 * d_asked.size();
    if (!d_unsettled)
        return scale(request, parts(in), parts(out));
    d_unsettled--;
    push(d_asked, request);
    push(d_least, *std::min_element(d_asked.begin(), d_asked.end()));
    glide(d_least.data(), d_weights.data(), d_least.size(), parts(in), parts(out));
}

void Fader::restart(float gain)
{
    std::fill(d_asked.begin(), d_asked.end(), gain);
    std::fill(d_least.begin(), d_least.end(), gain);
    d_unsettled = 0;
}

} // namespace gr::smoothofdm::conditioning
