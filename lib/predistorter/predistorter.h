#pragma once

#include "predistorter/correction.h"

#include <cstdint>
#include <optional>

namespace gr::smoothofdm::predistortion
{

/// Applies a correction or none, and glides from one to another. It keeps no samples.
class Predistorter
{
public:
    static constexpr ptrdiff_t reach = predistortion::reach;
    static constexpr ptrdiff_t glide_len = 8 * step_len;

    /// At once, for a signal that starts from silence.
    void set(const std::optional<Correction>& correction);

    /// Cross-fades over the next `glide_len` samples. The last glide must have ended.
    void glide_to(const std::optional<Correction>& correction);
    bool gliding() const { return d_glided < glide_len; }

    /// Whether `apply` would only copy.
    bool idle() const { return !d_present && !gliding(); }

    /// Works on one step, and reads `reach` samples past each of its ends. Where `on` is
    /// 0, the output is only what cancels the carrier. The buffers must not overlap.
    void apply(const sample* in, const uint8_t* on, sample* out);

    /// What silence carries, once any glide has ended.
    sample carrier() const { return d_present ? d_present->carrier() : sample(); }

private:
    std::optional<Correction> d_present, d_former;
    ptrdiff_t d_glided = glide_len;
};

} // namespace gr::smoothofdm::predistortion
