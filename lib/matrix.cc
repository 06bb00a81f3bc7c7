#include "vectorised.h"
#include <gnuradio/smoothofdm/matrix.h>

#include <algorithm>

namespace gr::smoothofdm {
namespace {

using Cell = Matrix::Cell;
constexpr size_t lanes = Cell::lanes;

// A wide matrix is taken four rows at a time, which share each load of the vector.
constexpr size_t ways = 4;

size_t groups(size_t n, size_t size) { return (n + size - 1) / size; }

// y += unit * A x, for a wide and real A.
VECTORISED void wide_product(
    const Cell* a, size_t rows, size_t cols, sample unit, const sample* x, sample* y)
{
    sample padded[lanes];
    const size_t whole = cols / lanes * lanes;
    std::copy(x + whole, x + cols, padded);
    for (size_t row = 0; row < rows; row += ways) {
        float real[ways][lanes] = {}, imag[ways][lanes] = {};
        for (size_t col = 0; col < cols; col += lanes, a += ways) {
            const float* p = parts(col < whole ? x + col : padded);
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                for (size_t way = 0; way < ways; way++) {
                    real[way][i] += a[way].lane[i] * p[2 * i];
                    imag[way][i] += a[way].lane[i] * p[2 * i + 1];
                }
            }
        }
        for (size_t way = 0; way < ways && row + way < rows; way++) {
            float re = 0, im = 0;
#pragma GCC unroll 1 // or it is unrolled before the vectoriser sees it
            for (size_t i = 0; i < lanes; i++) {
                re += real[way][i];
                im += imag[way][i];
            }
            y[row + way] += unit.real() * sample(re, im) + unit.imag() * sample(-im, re);
        }
    }
}

// y += (A + j B) x, for tall and real A and B.
VECTORISED void tall_product(
    const Cell* a, const Cell* b, size_t rows, size_t cols, const sample* x, sample* y)
{
    for (size_t row = 0; row < rows; row += lanes, a += cols, b += cols) {
        float real[lanes] = {}, imag[lanes] = {}, sum[2 * lanes];
        for (size_t col = 0; col < cols; col++) {
            const float re = x[col].real(), im = x[col].imag();
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                real[i] += a[col].lane[i] * re - b[col].lane[i] * im;
                imag[i] += a[col].lane[i] * im + b[col].lane[i] * re;
            }
        }
#pragma omp simd
        for (size_t i = 0; i < lanes; i++) {
            sum[2 * i] = real[i];
            sum[2 * i + 1] = imag[i];
        }
        for (size_t i = 0; i < 2 * std::min(lanes, rows - row); i++)
            parts(y + row)[i] += sum[i];
    }
}

} // namespace

Matrix::Matrix(const std::complex<double>* row_major, size_t rows, size_t cols)
    : d_rows(rows), d_cols(cols)
{
    const size_t across = groups(cols, lanes);
    d_real.resize(wide() ? groups(rows, ways) * across * ways : groups(rows, lanes) * cols);
    d_imag.resize(d_real.size());
    bool real = true;
    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const size_t cell = wide() ? (row / ways * across + col / lanes) * ways + row % ways
                                       : row / lanes * cols + col;
            const size_t lane = (wide() ? col : row) % lanes;
            const sample entry(row_major[row * cols + col]);
            d_real[cell].lane[lane] = entry.real();
            d_imag[cell].lane[lane] = entry.imag();
            real &= entry.imag() == 0;
        }
    }
    if (real && wide())
        d_imag.clear();
}

void Matrix::multiply(const sample* x, sample* y) const
{
    std::fill_n(y, d_rows, sample());
    multiply_add(x, y);
}

void Matrix::multiply_add(const sample* x, sample* y) const
{
    if (!wide())
        return tall_product(d_real.data(), d_imag.data(), d_rows, d_cols, x, y);
    wide_product(d_real.data(), d_rows, d_cols, {1, 0}, x, y);
    if (!d_imag.empty())
        wide_product(d_imag.data(), d_rows, d_cols, {0, 1}, x, y);
}

} // namespace gr::smoothofdm
