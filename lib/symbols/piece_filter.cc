#include "symbols/piece_filter.h"
#include "arithmetic/vectorised.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

using Signal = PieceFilter::Signal;
using Value = Signal::value_type;

// Levinson's recursion: the prediction-error filter with so many taps, over the root of
// its error.
Signal predictor(const Signal& r, size_t taps)
{
    Signal a{1};
    double error = r[0].real();
    for (size_t order = 1; order < taps; order++) {
        Value sum = 0;
        for (size_t i = 0; i < order; i++)
            sum += a[i] * r[order - i];
        const Value reflection = -sum / error;
        a.push_back(0);
        const Signal before = a;
        for (size_t i = 1; i <= order; i++)
            a[i] += reflection * std::conj(before[order - i]);
        error *= 1 - std::norm(reflection);
    }
    for (Value& tap : a)
        tap /= std::sqrt(error);
    return a;
}

VECTORISED void add_scaled(Value scale, const Value* x, size_t n, Value* y)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        y[i] += scale * x[i];
}

// z += sign A A^H x, where A is lower triangular and Toeplitz, and its first column has
// `taps` from row `first` on.
void add_product(
    const Signal& taps, size_t first, double sign, const Signal& x, Signal& z)
{
    const size_t n = x.size() - first;
    Signal inner(n);
    for (size_t i = 0; i < taps.size(); i++)
        add_scaled(sign * std::conj(taps[i]), x.data() + first + i, n - i, inner.data());
    for (size_t i = 0; i < taps.size(); i++)
        add_scaled(taps[i], inner.data(), n - i, z.data() + first + i);
}

} // namespace

PieceFilter::PieceFilter(Signal weight) : d_weight(std::move(weight))
{
    if (!empty())
        d_predictor = predictor(d_weight, d_weight.size());
}

// The inverse of W, by the formula of Gohberg and Semencul.
Signal PieceFilter::operator()(const Signal& piece) const
{
    const size_t n = piece.size();
    const Signal forward = n < d_weight.size() ? predictor(d_weight, n) : d_predictor;
    Signal backward(forward.rbegin(), forward.rend() - 1), result(n);
    for (Value& tap : backward)
        tap = std::conj(tap);
    add_product(forward, 0, 1, piece, result);
    add_product(backward, n - backward.size(), -1, piece, result);
    return result;
}

} // namespace gr::smoothofdm
