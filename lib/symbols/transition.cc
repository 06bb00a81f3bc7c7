#include "symbols/transition.h"
#include "arithmetic/require.h"

namespace gr::smoothofdm
{

void Transition::check(const Layout& layout) const
{
    require(lead <= width() && width() <= layout.fft_len(),
            "the jump must span the join, and be no wider than the FFT");
    require(!head.rows() || (head.cols() == rank() && rank() && !recursive() &&
                             head.rows() <= layout.fft_len()),
            "a head needs a column for each row of analysis, and must fit in a body");
    require(
        stop_band.window.size() == stop_band.weights.size() &&
            (stop_band.window.empty() || stop_band.window.size() == 2 * layout.fft_len()),
        "the stop band's window and weights must be twice as long as the FFT");
    for (size_t prefix : layout.prefixes()) {
        require(!rank() ||
                    (synthesis.count(prefix) && synthesis.at(prefix).cols() == rank()),
                "each prefix needs a synthesis with a column for each row of analysis");
        require(length(prefix) <= layout.fft_len() + prefix,
                "the transition is longer than a symbol");
        require(!recursive() || (feedback.count(prefix) &&
                                 feedback.at(prefix).size() == rank() * rank()),
                "each prefix needs a square feedback of the transition's rank");
    }
}

} // namespace gr::smoothofdm
