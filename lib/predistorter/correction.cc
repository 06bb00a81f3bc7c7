#include "predistorter/correction.h"
#include "arithmetic/lanes.h"
#include "arithmetic/require.h"

namespace gr::smoothofdm::predistortion
{
namespace
{

constexpr ptrdiff_t span = step_len + 2 * reach;
constexpr ptrdiff_t lanes = sizeof(Lanes) / sizeof(float);
constexpr ptrdiff_t cell_vectors = cell_len / lanes;

/// I and Q lie apart, so that a delay is only an offset, and no product needs a shuffle.
struct alignas(64) Planes {
    float i[span], q[span];
};

/// Row k holds Chebyshev's polynomial of degree k + 1, of each sample's amplitude.
struct alignas(64) Basis {
    float rows[highest_degree][span];
};

VECTORISED void
expand(const float* in, float level, ptrdiff_t degree, Planes& x, Basis& basis)
{
    const float scale = 2 / level;
#pragma omp simd
    for (ptrdiff_t n = 0; n < span; n++) {
        const float i = x.i[n] = in[2 * n], q = x.q[n] = in[2 * n + 1];
        const float place = scale * std::sqrt(i * i + q * q) - 1;
        basis.rows[0][n] = place < 1 ? place : 1;
    }
    // The recurrence is one chain for each vector, so several run side by side.
    for (ptrdiff_t first = 0; first < span; first += cell_len) {
        Lanes twice[cell_vectors], last[cell_vectors], before[cell_vectors];
        for (ptrdiff_t v = 0; v < cell_vectors; v++) {
            last[v] = load(basis.rows[0] + first + v * lanes);
            twice[v] = 2 * last[v];
            before[v] = Lanes{} + 1;
        }
        for (ptrdiff_t k = 1; k < degree; k++) {
            for (ptrdiff_t v = 0; v < cell_vectors; v++) {
                const Lanes next = twice[v] * last[v] - before[v];
                store(next, basis.rows[k] + first + v * lanes);
                before[v] = last[v];
                last[v] = next;
            }
        }
    }
}

// A cell's gains stay in eight registers while all of a tap's terms are added.
VECTORISED void
add(const Correction::Tap& tap, const Planes& x, const Basis& basis, Planes& u)
{
    for (ptrdiff_t first = reach; first < reach + step_len; first += cell_len) {
        Lanes real[cell_vectors], imag[cell_vectors];
        for (ptrdiff_t v = 0; v < cell_vectors; v++) {
            real[v] = Lanes{} + tap.constant.real();
            imag[v] = Lanes{} + tap.constant.imag();
        }
        const float* cell = reinterpret_cast<const float*>(&basis) + first;
        for (const auto& [place, coefficient] : tap.terms) {
            for (ptrdiff_t v = 0; v < cell_vectors; v++) {
                const Lanes value = load(cell + place + v * lanes);
                real[v] += coefficient.real() * value;
                imag[v] += coefficient.imag() * value;
            }
        }
        for (ptrdiff_t v = 0; v < cell_vectors; v++) {
            const ptrdiff_t n = first + v * lanes;
            const Lanes i = load(x.i + n - tap.delay), q = load(x.q + n - tap.delay);
            store(load(u.i + n) + real[v] * i - imag[v] * q, u.i + n);
            store(load(u.q + n) + real[v] * q + imag[v] * i, u.q + n);
        }
    }
}

/// Returns how many samples are above the ceiling.
VECTORISED int
balance(const Planes& u, sample image, sample carrier, float ceiling, float* out)
{
    const float a = image.real(), b = image.imag();
    const float carrier_i = carrier.real(), carrier_q = carrier.imag();
    float above = 0;
#pragma omp simd reduction(+ : above)
    for (ptrdiff_t n = 0; n < step_len; n++) {
        const float i = u.i[reach + n], q = u.q[reach + n];
        const float real = out[2 * n] = (1 + a) * i + b * q + carrier_i;
        const float imag = out[2 * n + 1] = (1 - a) * q + b * i + carrier_q;
        above += real * real + imag * imag > ceiling * ceiling ? 1.f : 0.f;
    }
    return above;
}

} // namespace

Correction::Correction(const std::vector<Branch>& branches,
                       float level,
                       sample image,
                       sample carrier,
                       float ceiling)
    : d_level(level), d_image(image), d_carrier(carrier),
      d_ceiling(ceiling * (1 - 0x1p-21f)) // what is scaled to it may round upwards
{
    static_assert(span % cell_len == 0);
    require(level > 0 && ceiling > 0, "the level and the ceiling must be above 0");
    for (const auto& [delay, envelope_delay, coefficients] : branches) {
        const ptrdiff_t degree = ptrdiff_t(coefficients.size()) - 1;
        require(std::max(std::abs(delay), std::abs(envelope_delay)) <= reach,
                "a branch reaches too far");
        require(0 <= degree && degree <= highest_degree,
                "a branch has no coefficients, or too many");
        d_degree = std::max(d_degree, degree);

        auto tap = d_taps.begin();
        while (tap != d_taps.end() && tap->delay != delay)
            ++tap;
        if (tap == d_taps.end())
            tap = d_taps.insert(tap, {delay, {}, {}});
        tap->constant += coefficients[0];
        for (ptrdiff_t k = 1; k <= degree; k++)
            tap->terms.push_back({(k - 1) * span - envelope_delay, coefficients[k]});
    }
}

void Correction::apply(const sample* in, sample* out) const
{
    Planes x;
    Basis basis;
    expand(parts(in - reach), d_level, d_degree, x, basis);
    Planes u = x;
    for (const Tap& tap : d_taps)
        add(tap, x, basis, u);
    if (!balance(u, d_image, d_carrier, d_ceiling, parts(out)))
        return;
    // The level leaves room for the peaks that were met in learning. This is for others.
    for (ptrdiff_t n = 0; n < step_len; n++)
        if (const float height = std::abs(out[n]); height > d_ceiling)
            out[n] *= d_ceiling / height;
}

} // namespace gr::smoothofdm::predistortion
