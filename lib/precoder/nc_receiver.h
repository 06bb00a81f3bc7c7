#pragma once

#include "precoder/carrier_kernel.h"

namespace gr::smoothofdm
{

/// NC-OFDM's iterative receiver: x <- (I - P) r + P decide(x), starting from x = r.
class NcReceiver : public CarrierKernel
{
public:
    NcReceiver(Layout layout,
               Projection projection,
               std::vector<sample> points,
               size_t iterations);

private:
    void rewrite(std::vector<sample>& carriers, size_t prefix, bool follows) override;

    std::vector<sample> d_points;
    size_t d_iterations;
    std::vector<sample> d_received, d_error, d_weights;
};

} // namespace gr::smoothofdm
