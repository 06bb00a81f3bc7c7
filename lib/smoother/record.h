#pragma once

#include "arithmetic/inverse_fft.h"
#include "symbols/outlet.h"
#include "symbols/transition.h"

#include <optional>

namespace gr::smoothofdm
{

/// The energy in the stop band round one join, as it came and as it was smoothed.
struct Reading {
    double before, after;
};

/// The latest input beside what was made of it, so that the two can be compared and the
/// input put back.
class Record
{
public:
    explicit Record(size_t fft_len);

    bool empty() const { return d_given.empty(); }
    void clear();

    /// Begins with the outlet's loose samples, which the next join may still change.
    /// `silence` says that nothing came before them.
    void begin(const Outlet& outlet, bool silence);

    /// Adds `n` samples of input, and what has been written for them. That may have
    /// changed the `loose` samples before.
    void add(const sample* x, size_t n, const Outlet& outlet, size_t loose);

    /// The last `n` samples of input, and whether they were written as they came.
    const sample* last(size_t n) const { return d_given.data() + d_given.size() - n; }
    bool unchanged(size_t n) const;

    /// The join of the last symbol, if enough of what came before it is on record.
    std::optional<Reading> measure(size_t prefix, const StopBand& band);

private:
    double leakage(const sample* x, const StopBand& band);

    size_t d_fft_len;
    InverseFft d_fft;
    std::vector<sample> d_given, d_made, d_segment, d_spectrum;
};

} // namespace gr::smoothofdm
