#include "conditioner/pulse.h"
#include "arithmetic/require.h"
#include "conditioner/cells.h"

namespace gr::smoothofdm::conditioning
{
namespace
{

// A repair with more than this share of the pulse's energy costs more EVM than it is
// worth.
constexpr float dearest_repair = 0.25f;

VECTORISED void
subtract_both(float a, const float* x, float b, const float* z, ptrdiff_t n, float* y)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < n; i++)
        y[i] = y[i] - a * x[i] - b * z[i];
}

} // namespace

Pulse::Pulse(const std::vector<sample>& shapes, std::vector<Matrix> repairs)
    : d_reach(shapes.size() / (2 * phases)), d_shapes(shapes),
      d_repairs(std::move(repairs)), d_cut(3 * d_reach), d_repair(d_reach)
{
    require(d_reach && shapes.size() % (2 * phases) == 0,
            "the pulse needs a row of even length for each phase");
    for (const Matrix& repair : d_repairs)
        require(repair.cols() == d_repair.size() && repair.rows() <= repair.cols(),
                "a repair does not fit the pulse");
    for (const sample x : shapes)
        d_turned.emplace_back(-x.imag(), x.real());
}

float Pulse::largest_beyond(ptrdiff_t distance) const
{
    float most = 0;
    for (ptrdiff_t i = 0; i < ptrdiff_t(d_shapes.size()); i++) {
        if (std::abs(i % (2 * d_reach) - d_reach) + 1 >= distance)
            most = std::max(most, power(d_shapes[i]));
    }
    return std::sqrt(most);
}

void Pulse::subtract(sample amount, ptrdiff_t place, sample* y) const
{
    const ptrdiff_t row = phase_of(place) * 2 * d_reach;
    subtract_both(amount.real(),
                  parts(&d_shapes[row]),
                  amount.imag(),
                  parts(&d_turned[row]),
                  4 * d_reach,
                  parts(y + sample_of(place) + 1 - d_reach));
}

void Pulse::subtract_within(
    sample amount, ptrdiff_t place, sample* y, ptrdiff_t first, ptrdiff_t end)
{
    const ptrdiff_t start = sample_of(place) + 1 - d_reach, length = 2 * d_reach;
    std::copy_n(&d_shapes[phase_of(place) * length], length, d_cut.begin());
    cut_end(start + length - end);
    mirror();
    cut_end(first - start);
    mirror();
    for (ptrdiff_t n = first; n < end; n++)
        y[n] -= amount * d_cut[n - start];
}

// Moves what the last `count` samples did for the stop band into those before them.
void Pulse::cut_end(ptrdiff_t count)
{
    if (count <= 0)
        return;
    sample* tail = &d_cut[2 * d_reach - count];
    const float affordable = dearest_repair * energy(d_shapes.data(), 2 * d_reach);
    for (const Matrix& repair : d_repairs) {
        const ptrdiff_t rows = repair.rows();
        repair.multiply(tail, d_repair.data());
        if (energy(d_repair.data(), rows) <= affordable) {
            std::transform(tail - rows, tail, d_repair.begin(), tail - rows, std::plus());
            break;
        }
    }
    std::fill_n(tail, count, sample());
}

// Reversed and conjugated, a pulse keeps its spectrum, and its start becomes its end.
void Pulse::mirror()
{
    const auto first = d_cut.begin(), last = first + 2 * d_reach;
    std::reverse(first, last);
    std::transform(first, last, first, [](sample x) { return std::conj(x); });
}

} // namespace gr::smoothofdm::conditioning
