#include "precoder/nc_precoder.h"

namespace gr::smoothofdm
{

NcPrecoder::NcPrecoder(Layout layout, Projection factors)
    : CarrierKernel(std::move(layout), std::move(factors)),
      d_ending(projection().ending.rows()), d_jump(d_ending.size())
{
}

void NcPrecoder::rewrite(std::vector<sample>& carriers, size_t prefix, bool follows)
{
    if (follows) {
        projection().opening.at(prefix).multiply(carriers.data(), d_jump.data());
        subtract(d_ending.data(), d_jump.data(), d_jump.size(), d_jump.data());
        projection().synthesis.at(prefix).multiply_add(d_jump.data(), carriers.data());
    }
    projection().ending.multiply(carriers.data(), d_ending.data());
}

} // namespace gr::smoothofdm
