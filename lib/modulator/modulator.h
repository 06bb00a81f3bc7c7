#pragma once

#include "arithmetic/inverse_fft.h"
#include "symbols/joiner.h"

namespace gr::smoothofdm
{

/// Vectors of fft_len bins in, smoothed CP-OFDM samples out.
class Modulator : public Joiner
{
public:
    Modulator(Layout layout, std::shared_ptr<const Transition> transition, bool shift);

    /// Takes whole vectors only.
    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;

private:
    size_t plain_len(size_t n_in) const override;

    InverseFft d_fft;
    std::vector<sample> d_ramp; ///< the offset, over a body; empty if there is none
};

} // namespace gr::smoothofdm
