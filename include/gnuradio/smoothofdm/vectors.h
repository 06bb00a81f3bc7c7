// The vector arithmetic under every kernel. Instructions are chosen at run time.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::smoothofdm
{

using std::size_t;
using sample = std::complex<float>;

/// The sum of |x|^2. Not finite if any sample is not.
float energy(const sample* x, size_t n);

/// The sum of |a - b|^2.
float distance(const sample* a, const sample* b, size_t n);

/// y = a - b.
void subtract(const sample* a, const sample* b, size_t n, sample* y);

/// y += weights * x.
void weighted_add(const float* weights, const sample* x, size_t n, sample* y);

/// A complex matrix, laid out for products with a vector.
class Matrix
{
public:
    /// Eight rows of one column, real and imaginary parts interleaved: one cache line.
    struct alignas(64) Cell {
        static constexpr size_t rows = 8;
        float part[2 * rows];
    };

    Matrix() = default;
    Matrix(const std::complex<double>* row_major, size_t rows, size_t cols);

    size_t rows() const { return d_rows; }
    size_t cols() const { return d_cols; }

    /// y = A x.
    void multiply(const sample* x, sample* y) const;
    /// y += A x.
    void multiply_add(const sample* x, sample* y) const;

private:
    size_t d_rows = 0;
    size_t d_cols = 0;
    std::vector<Cell> d_cells;
};

} // namespace gr::smoothofdm
