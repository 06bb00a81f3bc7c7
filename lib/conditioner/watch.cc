#include "conditioner/watch.h"

namespace gr::smoothofdm::conditioning
{

bool Watch::keeps(const sample* x, size_t n)
{
    if (const float power = energy(x, n) / step_len; power > 0) {
        for (size_t i = 0; i < spans.size(); i++) {
            d_averages[i] += (power - d_averages[i]) / spans[i];
            d_alarm |= d_averages[i] > d_limits[i];
        }
        d_loudest = std::max(d_loudest, power);
        // Among bursts a review waits for an opening, where the gain may change freely.
        const bool opening = !d_since_pause;
        d_review_due |=
            d_since_look >= d_review && (opening || d_since_pause >= d_review);
        if (!d_wanted && (opening || due()))
            d_wanted = d_hold_len;
        d_since_look += n;
        d_since_pause += n;
    }
    if (d_wanted)
        d_held.insert(d_held.end(), x, x + n);
    return d_wanted;
}

void Watch::expect(const Powers& limits, size_t review)
{
    d_limits = limits;
    d_review = review;
    d_averages = {};
    d_loudest = 0;
    d_since_look = 0;
    d_alarm = d_review_due = false;
}

void Watch::release()
{
    d_held.clear();
    d_wanted = 0;
}

} // namespace gr::smoothofdm::conditioning
