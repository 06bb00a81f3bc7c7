#pragma once

#include <complex>
#include <vector>

namespace gr::smoothofdm
{

/// Takes the stop band out of a piece of signal, without making the piece any longer.
///
/// The result z of a piece p solves W z = p. W is the Toeplitz matrix of a weight that is
/// 1 on the carriers and huge in the stop band, so z is the signal of that length that
/// is nearest to p and has next to nothing there. Away from the ends, this is the
/// linear-phase filter 1 / W(f).
class PieceFilter
{
public:
    using Signal = std::vector<std::complex<double>>;

    PieceFilter() = default;

    /// `weight` is the first column of W, as far as the filter's order.
    explicit PieceFilter(Signal weight);

    bool empty() const { return d_weight.empty(); }

    Signal operator()(const Signal& piece) const;

private:
    Signal d_weight, d_predictor;
};

} // namespace gr::smoothofdm
