#pragma once

#include <gnuradio/smoothofdm/inverse_fft.h>
#include <gnuradio/smoothofdm/joiner.h>

namespace gr::smoothofdm
{

/// Vectors of fft_len bins in, smoothed CP-OFDM samples out.
class Modulator : public Joiner
{
public:
    Modulator(Layout layout, std::shared_ptr<const Transition> transition, bool shift);

    size_t input_len() const override { return layout().fft_len(); }
    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;

private:
    InverseFft d_fft;
};

} // namespace gr::smoothofdm
