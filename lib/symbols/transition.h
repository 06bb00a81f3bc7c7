#pragma once

#include "arithmetic/matrix.h"
#include "symbols/layout.h"
#include "symbols/piece_filter.h"

#include <cmath>
#include <map>

namespace gr::smoothofdm
{

/// How to measure what a scheme is meant to lower: a window of two FFT lengths, and a
/// weight for each bin of its inverse transform. Both are empty if there is no such band.
struct StopBand {
    std::vector<float> window, weights;
};

/// A scheme, as the kernels see it: a linear map from the jump at a join to the samples
/// that mend it.
///
/// The jump is taken in time. Both symbols are periodic, so each can be continued across
/// the join; the jump is the old one less the new one, over `width()` samples that begin
/// `lead` samples before it.
struct Transition {
    /// A cross-fade adds `fade * jump`. An empty one is plain OFDM.
    std::vector<float> fade;

    /// Any other scheme adds `synthesis[prefix] * (analysis * jump)`.
    size_t lead = 0;
    Matrix analysis;
    std::map<size_t, Matrix> synthesis;

    /// A two-sided one adds `head * (analysis * jump)` before the join too.
    Matrix head;

    /// NC-OFDM's correction fills the symbol, so it is part of the next jump: these
    /// square, row-major matrices carry it there. In double, as the loop may barely
    /// decay.
    std::map<size_t, std::vector<std::complex<double>>> feedback;

    /// For pieces that are no symbols. With an empty one they stay as they are.
    PieceFilter filter;

    StopBand stop_band;
    float gain_db = NAN; ///< on plain OFDM with independent data, if that is known

    size_t rank() const { return analysis.rows(); }
    size_t width() const { return rank() ? analysis.cols() : fade.size(); }
    bool recursive() const { return !feedback.empty(); }

    /// The samples that are mended in a symbol with this prefix.
    size_t length(size_t prefix) const
    {
        return rank() ? synthesis.at(prefix).rows() : fade.size();
    }

    /// Throws std::invalid_argument unless every size suits the layout.
    void check(const Layout& layout) const;
};

} // namespace gr::smoothofdm
