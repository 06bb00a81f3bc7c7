#include <gnuradio/smoothofdm/vectors.h>

#include <algorithm>

#ifdef SMOOTHOFDM_MULTIVERSION
#define VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define VECTORISED
#endif

namespace gr::smoothofdm
{
namespace
{

using Cell = Matrix::Cell;
constexpr size_t lanes = 2 * Cell::rows;

const float* parts(const sample* x) { return reinterpret_cast<const float*>(x); }
float* parts(sample* x) { return reinterpret_cast<float*>(x); }

VECTORISED void
product(const Cell* cells, size_t rows, size_t cols, const float* x, float* y)
{
    for (size_t row = 0; row < rows; row += Cell::rows, cells += cols) {
        // Eight rows times the real parts of x, and times the imaginary parts. Four
        // columns at a time, so that no addition waits for the one before it.
        constexpr size_t ways = 4;
        float by_real[ways][lanes] = {}, by_imag[ways][lanes] = {};
        const auto accumulate = [&](size_t way, size_t col) {
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                by_real[way][i] += cells[col].part[i] * x[2 * col];
                by_imag[way][i] += cells[col].part[i] * x[2 * col + 1];
            }
        };
        size_t col = 0;
        for (; col + ways <= cols; col += ways)
            for (size_t way = 0; way < ways; way++)
                accumulate(way, col + way);
        for (; col < cols; col++)
            accumulate(0, col);

        float real[lanes], imag[lanes], sum[lanes];
#pragma omp simd
        for (size_t i = 0; i < lanes; i++) {
            real[i] = (by_real[0][i] + by_real[1][i]) + (by_real[2][i] + by_real[3][i]);
            imag[i] = (by_imag[0][i] + by_imag[1][i]) + (by_imag[2][i] + by_imag[3][i]);
        }
        for (size_t i = 0; i < lanes; i += 2) {
            sum[i] = real[i] - imag[i + 1];
            sum[i + 1] = real[i + 1] + imag[i];
        }
        const size_t n = 2 * std::min(Cell::rows, rows - row);
#pragma omp simd
        for (size_t i = 0; i < n; i++)
            y[2 * row + i] += sum[i];
    }
}

} // namespace

VECTORISED float energy(const sample* x, size_t n)
{
    const float* p = parts(x);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < 2 * n; i++)
        sum += p[i] * p[i];
    return sum;
}

VECTORISED float distance(const sample* a, const sample* b, size_t n)
{
    const float *p = parts(a), *q = parts(b);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < 2 * n; i++)
        sum += (p[i] - q[i]) * (p[i] - q[i]);
    return sum;
}

VECTORISED void subtract(const sample* a, const sample* b, size_t n, sample* y)
{
#pragma omp simd
    for (size_t i = 0; i < 2 * n; i++)
        parts(y)[i] = parts(a)[i] - parts(b)[i];
}

VECTORISED void weighted_add(const float* weights, const sample* x, size_t n, sample* y)
{
    for (size_t i = 0; i < n; i++)
        y[i] += weights[i] * x[i];
}

Matrix::Matrix(const std::complex<double>* row_major, size_t rows, size_t cols)
    : d_rows(rows), d_cols(cols), d_cells((rows + Cell::rows - 1) / Cell::rows * cols)
{
    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const sample value(row_major[row * cols + col]);
            float* part = d_cells[row / Cell::rows * cols + col].part;
            part[2 * (row % Cell::rows)] = value.real();
            part[2 * (row % Cell::rows) + 1] = value.imag();
        }
    }
}

void Matrix::multiply(const sample* x, sample* y) const
{
    std::fill_n(y, d_rows, sample());
    multiply_add(x, y);
}

void Matrix::multiply_add(const sample* x, sample* y) const
{
    product(d_cells.data(), d_rows, d_cols, parts(x), parts(y));
}

} // namespace gr::smoothofdm
