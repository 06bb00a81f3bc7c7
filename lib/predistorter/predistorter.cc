#include "predistorter/predistorter.h"

#include <cstring>

namespace gr::smoothofdm::predistortion
{
namespace
{

void correct(const std::optional<Correction>& correction,
             const sample* in,
             const uint8_t* on,
             sample* out)
{
    if (correction)
        correction->apply(in, out);
    else
        std::copy_n(in, step_len, out);
    if (!std::memchr(on, 0, step_len))
        return;
    const sample silence = correction ? correction->carrier() : sample();
    for (ptrdiff_t n = 0; n < step_len; n++)
        if (!on[n])
            out[n] = silence;
}

/// From 0 to 1, with neither slope nor curvature at its ends.
float ease(float t) { return t * t * t * (10 + t * (6 * t - 15)); }

} // namespace

void Predistorter::set(const std::optional<Correction>& correction)
{
    d_present = correction;
    d_glided = glide_len;
}

void Predistorter::glide_to(const std::optional<Correction>& correction)
{
    d_former = std::move(d_present);
    d_present = correction;
    d_glided = d_former || d_present ? 0 : glide_len;
}

void Predistorter::apply(const sample* in, const uint8_t* on, sample* out)
{
    correct(d_present, in, on, out);
    if (!gliding())
        return;
    // Both outputs lie within full scale, and so does every mean of them.
    sample former[step_len];
    correct(d_former, in, on, former);
    for (ptrdiff_t n = 0; n < step_len; n++)
        out[n] += ease(1 - float(d_glided + n) / glide_len) * (former[n] - out[n]);
    d_glided += step_len;
}

} // namespace gr::smoothofdm::predistortion
