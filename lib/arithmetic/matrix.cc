#include "arithmetic/matrix.h"
#include "arithmetic/lanes.h"

#include <algorithm>

namespace gr::smoothofdm
{
namespace
{

using Cell = Matrix::Cell;
constexpr size_t lanes = Cell::lanes;

// So many cells are taken at a time, which share each load of the vector.
constexpr size_t ways = 4;

// The order in which the parts of eight samples come out of the quickest shuffle.
constexpr size_t lane_of[lanes] = {0, 1, 4, 5, 2, 3, 6, 7};

size_t groups(size_t n, size_t size) { return (n + size - 1) / size; }

// Sums of neighbouring lanes: two of a's, then two of b's, in each half.
INLINED Lanes pair_sums(const Lanes& a, const Lanes& b)
{
    return SHUFFLE(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +
           SHUFFLE(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
}

// y = A x or y += A x, for a wide and real A. If `paired`, its rows are by turns the real
// and the imaginary parts of a complex matrix's.
VECTORISED void wide_product(const Cell* a,
                             size_t rows,
                             size_t cols,
                             bool paired,
                             const sample* x,
                             sample* y,
                             bool adds)
{
    sample padded[lanes];
    const size_t whole = cols / lanes * lanes;
    for (size_t col = whole; col < cols; col++)
        padded[col - whole] = x[col];
    for (size_t row = 0; row < rows; row += ways) {
        Lanes real[ways] = {}, imag[ways] = {};
        for (size_t col = 0; col < cols; col += lanes, a += ways) {
            const sample* p = col < whole ? x + col : padded;
            const Lanes low = load(p), high = load(p + samples_in_lanes);
            const Lanes re = SHUFFLE(low, high, 0, 2, 8, 10, 4, 6, 12, 14);
            const Lanes im = SHUFFLE(low, high, 1, 3, 9, 11, 5, 7, 13, 15);
            for (size_t way = 0; way < ways; way++) {
                real[way] += load(a + way) * re;
                imag[way] += load(a + way) * im;
            }
        }
        const Lanes first =
            pair_sums(pair_sums(real[0], imag[0]), pair_sums(real[1], imag[1]));
        const Lanes last =
            pair_sums(pair_sums(real[2], imag[2]), pair_sums(real[3], imag[3]));
        sample sums[ways];
        store(SHUFFLE(first, last, 0, 1, 2, 3, 8, 9, 10, 11) +
                  SHUFFLE(first, last, 4, 5, 6, 7, 12, 13, 14, 15),
              sums);
        for (size_t way = 0; way < ways && row + way < rows; way += 1 + paired) {
            sample sum = sums[way];
            if (paired)
                sum += sample(-sums[way + 1].imag(), sums[way + 1].real());
            sample& out = y[(row + way) >> paired];
            out = adds ? out + sum : sum;
        }
    }
}

// y += A x, for so many cells in each column of A, and `rows` rows.
template <size_t cells>
INLINED void
add_columns(const Cell* a, size_t rows, size_t cols, const sample* x, sample* y)
{
    Lanes by_real[cells] = {}, by_imag[cells] = {};
    for (size_t col = 0; col < cols; col++, a += ways) {
        for (size_t way = 0; way < cells; way++) {
            by_real[way] += load(a + way) * x[col].real();
            by_imag[way] += load(a + way) * x[col].imag();
        }
    }
    for (size_t way = 0, row = 0; way < cells; way++, row += samples_in_lanes) {
        const Lanes sum = by_real[way] + times_j(by_imag[way]);
        if (row + samples_in_lanes <= rows) {
            store(load(y + row) + sum, y + row);
        } else {
            for (size_t i = 0; row + i < rows; i++)
                y[row + i] += sample(sum[2 * i], sum[2 * i + 1]);
        }
    }
}

// y += A x, for a tall A, whose cells hold four samples of a column.
VECTORISED void
tall_product(const Cell* a, size_t rows, size_t cols, const sample* x, sample* y)
{
    constexpr size_t step = ways * samples_in_lanes;
    for (size_t row = 0; row < rows; row += step, a += ways * cols) {
        if (rows - row <= samples_in_lanes)
            add_columns<1>(a, rows - row, cols, x, y + row);
        else
            add_columns<ways>(a, rows - row, cols, x, y + row);
    }
}

} // namespace

Matrix::Matrix(const std::complex<double>* row_major, size_t rows, size_t cols)
    : d_rows(rows), d_cols(cols)
{
    const auto is_real = [](std::complex<double> entry) { return entry.imag() == 0; };
    d_parts = wide() && std::all_of(row_major, row_major + rows * cols, is_real) ? 1 : 2;
    // Either way, the cells of one group of ways lie together, column by column.
    const size_t down = wide() ? d_parts * rows : groups(rows, samples_in_lanes);
    const size_t across = wide() ? groups(cols, lanes) : cols;
    d_cells.resize(groups(down, ways) * across * ways);
    const auto cell = [&](size_t i, size_t j) -> Cell& {
        return d_cells[(i / ways * across + j) * ways + i % ways];
    };
    for (size_t row = 0; row < rows; row++) {
        for (size_t col = 0; col < cols; col++) {
            const sample entry(row_major[row * cols + col]);
            for (size_t part = 0; part < d_parts; part++) {
                float& place = wide() ? cell(d_parts * row + part, col / lanes)
                                            .lane[lane_of[col % lanes]]
                                      : cell(row / samples_in_lanes, col)
                                            .lane[2 * (row % samples_in_lanes) + part];
                place = parts(&entry)[part];
            }
        }
    }
}

void Matrix::multiply(const sample* x, sample* y) const
{
    if (wide()) {
        wide_product(d_cells.data(), d_parts * d_rows, d_cols, d_parts == 2, x, y, false);
    } else {
        std::fill_n(y, d_rows, sample());
        multiply_add(x, y);
    }
}

void Matrix::multiply_add(const sample* x, sample* y) const
{
    if (wide())
        wide_product(d_cells.data(), d_parts * d_rows, d_cols, d_parts == 2, x, y, true);
    else
        tall_product(d_cells.data(), d_rows, d_cols, x, y);
}

} // namespace gr::smoothofdm
