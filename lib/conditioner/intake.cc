#include "conditioner/intake.h"
#include "conditioner/cells.h"

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

// The largest square of an I or a Q in a step, and whether the smallest is zero.
VECTORISED float survey(const float* x, bool& has_zero)
{
    Four most[2] = {}, least[2] = {Four{} + 1, Four{} + 1};
    for (ptrdiff_t i = 0; i < 2 * step_len; i += 2 * lanes) {
#pragma GCC unroll 2
        for (ptrdiff_t j = 0; j < 2; j++) {
            const Four squares = load(x + i + j * lanes) * load(x + i + j * lanes);
            most[j] = larger(most[j], squares);
            least[j] = smaller(least[j], squares);
        }
    }
    has_zero = largest(-smaller(least[0], least[1])) == 0;
    return largest(larger(most[0], most[1]));
}

} // namespace

bool Intake::take(const sample* in, ptrdiff_t count)
{
    sample* taken = d_samples.now() + d_filled;
    std::copy_n(in, count, taken);
    d_filled += count;
    if (std::isfinite(energy(taken, count)))
        return true;
    bool finite = true;
    for (sample* x = taken; x < taken + count; x++) {
        if (!std::isfinite(x->real()) || !std::isfinite(x->imag())) {
            *x = {};
            finite = false;
        }
    }
    return finite;
}

void Intake::complete()
{
    sample* x = d_samples.now();
    uint8_t* on = d_on.now();
    std::fill(x + d_filled, x + step_len, sample());
    std::fill_n(on, step_len, 1);
    bool has_zero;
    d_bound = 2 * survey(parts(x), has_zero);
    if (!has_zero) {
        d_zeros = 0;
        return;
    }
    ptrdiff_t zeros = d_zeros;
    for (ptrdiff_t n = 0; n < step_len; n++) {
        zeros = x[n] == sample() ? zeros + 1 : 0;
        if (zeros >= shortest_silence)
            std::fill_n(on + n + 1 - shortest_silence, shortest_silence, 0);
    }
    d_zeros = std::min(zeros, shortest_silence);
}

float Intake::loudest(ptrdiff_t cell) const
{
    float most = 0;
    for (ptrdiff_t n = 0; n < cell_len; n++)
        most = std::max(most, power(samples()[cell * cell_len + n]));
    return most;
}

void Intake::advance()
{
    d_samples.advance();
    d_on.advance();
    d_filled = 0;
}

void Intake::restart()
{
    d_samples.restart();
    d_on.restart();
    d_filled = 0;
    d_zeros = shortest_silence;
}

} // namespace gr::smoothofdm::conditioning
