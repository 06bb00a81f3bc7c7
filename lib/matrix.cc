#include "vectorised.h"
#include <gnuradio/smoothofdm/matrix.h>

#include <algorithm>

namespace gr::smoothofdm
{
namespace
{

using Cell = Matrix::Cell;
constexpr size_t lanes = Cell::lanes;

// A wide matrix is taken four rows at a time, which share each load of the vector.
constexpr size_t ways = 4;

size_t groups(size_t n, size_t size) { return (n + size - 1) / size; }

// y += A x, for a wide and real A. If `paired`, its rows are by turns the real and the
// imaginary parts of a complex matrix's.
VECTORISED void wide_product(
    const Cell* a, size_t rows, size_t cols, bool paired, const sample* x, sample* y)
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
            y[(row + way) >> paired] +=
                paired && way % 2 ? sample(-im, re) : sample(re, im);
        }
    }
}

// y += A x, for a tall A, whose cells are by turns real and imaginary parts.
VECTORISED void
tall_product(const Cell* a, size_t rows, size_t cols, const sample* x, sample* y)
{
    for (size_t row = 0; row < rows; row += lanes) {
        float real[lanes] = {}, imag[lanes] = {}, sum[2 * lanes];
        for (size_t col = 0; col < cols; col++, a += 2) {
            const float re = x[col].real(), im = x[col].imag();
#pragma omp simd
            for (size_t i = 0; i < lanes; i++) {
                real[i] += a[0].lane[i] * re - a[1].lane[i] * im;
                imag[i] += a[0].lane[i] * im + a[1].lane[i] * re;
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
    const auto is_real = [](std::complex<double> entry) { return entry.imag() == 0; };
    d_parts = wide() && std::all_of(row_major, row_major + rows * cols, is_real) ? 1 : 2;
    const size_t across = groups(cols, lanes);
    d_cells.resize(wide() ? groups(d_parts * rows, ways) * across * ways
                          : groups(rows, lanes) * cols * d_parts);
    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const size_t first = d_parts * row;
            Cell* cell = &d_cells[wide() ? (first / ways * across + col / lanes) * ways +
                                               first % ways
                                         : (row / lanes * cols + col) * d_parts];
            const sample entry(row_major[row * cols + col]);
            for (size_t part = 0; part < d_parts; part++)
                cell[part].lane[(wide() ? col : row) % lanes] = parts(&entry)[part];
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
    if (wide())
        wide_product(d_cells.data(), d_parts * d_rows, d_cols, d_parts == 2, x, y);
    else
        tall_product(d_cells.data(), d_rows, d_cols, x, y);
}

} // namespace gr::smoothofdm
