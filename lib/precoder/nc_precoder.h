#pragma once

#include "precoder/carrier_kernel.h"

namespace gr::smoothofdm
{

/// NC-OFDM on the carriers: Eq. 3 of Wei et al.
class NcPrecoder : public CarrierKernel
{
public:
    NcPrecoder(Layout layout, Projection projection);

private:
    void rewrite(std::vector<sample>& carriers, size_t prefix, bool follows) override;

    std::vector<sample> d_ending, d_jump;
};

} // namespace gr::smoothofdm
