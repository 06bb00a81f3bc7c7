#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gr::smoothofdm::conditioning
{

using std::ptrdiff_t;

/// The conditioner works in steps of a fixed length, counted from the start of the
/// signal, so its arithmetic never depends on how the input was cut. A step is so many
/// cells. A cell is the stretch that shares one decision, such as a gain.
constexpr ptrdiff_t cell_len = 32;
constexpr ptrdiff_t step_cells = 8;
constexpr ptrdiff_t step_len = step_cells * cell_len;

/// A length, rounded up to whole cells.
constexpr ptrdiff_t whole_cells(ptrdiff_t samples)
{
    return (samples + cell_len - 1) / cell_len * cell_len;
}

/// One step of a signal, with its recent past at negative indices.
template <class T>
class Track
{
public:
    explicit Track(ptrdiff_t history, ptrdiff_t step = step_len)
        : d_history(history), d_step(step), d_now(history),
          d_lines((laps * history + step) / line_len + 1)
    {
    }

    T* now() { return front() + d_now; }
    const T* now() const { return reinterpret_cast<const T*>(d_lines.data()) + d_now; }

    /// Makes this step part of the past.
    void advance()
    {
        d_now += d_step;
        if (d_now > laps * d_history) {
            std::copy(now() - d_history, now(), front());
            d_now = d_history;
        }
    }

    /// Fills the past with zeros.
    void restart()
    {
        d_now = d_history;
        std::fill(front(), now(), T());
    }

private:
    static constexpr ptrdiff_t laps = 8; ///< histories between two moves to the front

    /// Cells then begin on cache lines, and no load of a vector straddles two.
    static constexpr ptrdiff_t line_len = 64 / sizeof(T);
    struct alignas(64) Line {
        T items[line_len];
    };

    T* front() { return reinterpret_cast<T*>(d_lines.data()); }

    ptrdiff_t d_history, d_step, d_now;
    std::vector<Line> d_lines;
};

} // namespace gr::smoothofdm::conditioning
