#include "precoder/nc_receiver.h"
#include "arithmetic/require.h"

namespace gr::smoothofdm
{
namespace
{

sample nearest(const std::vector<sample>& points, sample x)
{
    size_t best = 0;
    float least = std::norm(x - points[0]);
    for (size_t i = 1; i < points.size(); i++) {
        const float gap = std::norm(x - points[i]);
        best = gap < least ? i : best;
        least = gap < least ? gap : least;
    }
    return points[best];
}

} // namespace

NcReceiver::NcReceiver(Layout layout,
                       Projection factors,
                       std::vector<sample> points,
                       size_t iterations)
    : CarrierKernel(std::move(layout), std::move(factors)), d_points(std::move(points)),
      d_iterations(iterations), d_error(projection().bins.size()),
      d_weights(projection().ending.rows())
{
    require(!d_points.empty(), "the constellation has no points");
}

void NcReceiver::rewrite(std::vector<sample>& carriers, size_t prefix, bool)
{
    d_received = carriers;
    for (size_t round = 0; round < d_iterations; round++) {
        bool settled = round > 0;
        for (size_t k = 0; k < carriers.size(); k++) {
            const sample error = nearest(d_points, carriers[k]) - d_received[k];
            settled &= error == d_error[k];
            d_error[k] = error;
        }
        if (settled)
            return;
        // x = r + P (decide(x) - r)
        projection().opening.at(prefix).multiply(d_error.data(), d_weights.data());
        carriers = d_received;
        projection().synthesis.at(prefix).multiply_add(d_weights.data(), carriers.data());
    }
}

} // namespace gr::smoothofdm
