#pragma once

#include "arithmetic/vectors.h"

#include <vector>

namespace gr::smoothofdm
{

/// A thin complex matrix, laid out for products with a vector. A wide one that happens to
/// be real takes half the time.
class Matrix
{
public:
    /// Entries that follow on along the longer side.
    struct alignas(32) Cell {
        static constexpr size_t lanes = 8;
        float lane[lanes];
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
    bool wide() const { return d_cols > d_rows; }

    size_t d_rows = 0;
    size_t d_cols = 0;
    size_t d_parts = 2; ///< 1 if no imaginary parts are kept
    std::vector<Cell> d_cells;
};

} // namespace gr::smoothofdm
