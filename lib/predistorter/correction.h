#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

#include <vector>

namespace gr::smoothofdm::predistortion
{

using conditioning::cell_len;
using conditioning::step_len;

/// How far a correction may look to each side.
constexpr ptrdiff_t reach = 16;
constexpr ptrdiff_t highest_degree = 12;

/// x[n - delay] times a Chebyshev series in the amplitude of x[n - envelope_delay].
struct Branch {
    ptrdiff_t delay, envelope_delay;
    std::vector<sample> coefficients;
};

/// A generalised memory polynomial, followed by the inverse of an IQ modulator's faults:
///
///     u = x + the sum of the branches
///     out = u + image * conj(u) + carrier
///
/// The series span the amplitudes from 0 to `level`, and are constant beyond.
class Correction
{
public:
    /// No output is larger than `ceiling`.
    Correction(const std::vector<Branch>& branches,
               float level,
               sample image,
               sample carrier,
               float ceiling);

    /// Corrects one step, and reads `reach` samples past each of its ends.
    void apply(const sample* in, sample* out) const;

    sample carrier() const { return d_carrier; }

    /// A coefficient, and where the values of its polynomial lie.
    struct Term {
        ptrdiff_t place;
        sample coefficient;
    };

    /// All the branches of one delay, which share one complex product.
    struct Tap {
        ptrdiff_t delay;
        sample constant;
        std::vector<Term> terms;
    };

private:
    std::vector<Tap> d_taps;
    ptrdiff_t d_degree = 1;
    float d_level;
    sample d_image, d_carrier;
    float d_ceiling;
};

} // namespace gr::smoothofdm::predistortion
