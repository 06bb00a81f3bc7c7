#include "conditioner/level_meter.h"
#include "arithmetic/require.h"
#include "conditioner/cells.h"

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t octaves_below = 6; // the typical stretch, for the signal to be off
constexpr ptrdiff_t octaves_above = 7; // all but the few loudest, for a glitch
constexpr size_t most_glitches = 8;

// The energy of whole cells, and whether any I or Q is zero.
VECTORISED float survey(const float* x, ptrdiff_t n, bool& has_zero)
{
    Four sums[2] = {}, least = Four{} + 1;
    for (ptrdiff_t i = 0; i < 2 * n; i += 2 * lanes) {
        const Four a = load(x + i) * load(x + i),
                   b = load(x + i + lanes) * load(x + i + lanes);
        sums[0] += a;
        sums[1] += b;
        least = smaller(least, smaller(a, b));
    }
    has_zero = largest(-least) == 0;
    return total(sums[0] + sums[1]);
}

size_t exponent(float power)
{
    uint32_t bits;
    std::memcpy(&bits, &power, sizeof bits);
    return bits >> 23;
}

} // namespace

LevelMeter::LevelMeter(size_t stretch_len) : d_stretch(stretch_len)
{
    require(stretch_len > 0 && stretch_len % cell_len == 0,
            "a stretch must be whole cells");
}

void LevelMeter::add(const sample* x, size_t n)
{
    for (const sample* end = x + n; x < end;) {
        const size_t count = std::min<size_t>(end - x, d_stretch.size() - d_filled);
        const sample* whole = x;
        if (count < d_stretch.size()) {
            std::copy_n(x, count, &d_stretch[d_filled]);
            whole = d_stretch.data();
        }
        x += count;
        if ((d_filled += count) == d_stretch.size()) {
            enter(whole, d_filled, d_octaves);
            d_filled = 0;
        }
    }
}

void LevelMeter::enter(const sample* x, size_t n, Octaves& octaves)
{
    bool has_zero;
    const float sum = survey(parts(x), n, has_zero);
    const size_t count = has_zero ? n - std::count(x, x + n, sample()) : n;
    if (!count || !std::isfinite(sum))
        return;
    Octave& octave = octaves[exponent(sum / count)];
    octave.energy += sum;
    octave.samples += count;
    octave.stretches++;
}

LevelMeter::Reading LevelMeter::read() const
{
    Octaves octaves = d_octaves;
    std::vector<sample> last_stretch(d_stretch.size());
    std::copy_n(d_stretch.begin(), d_filled, last_stretch.begin());
    enter(last_stretch.data(), last_stretch.size(), octaves);
    size_t stretches = 0;
    for (const Octave& octave : octaves)
        stretches += octave.stretches;

    const ptrdiff_t last = octaves.size() - 1;
    const size_t glitches = std::min(most_glitches, stretches / 64);
    ptrdiff_t loud = last;
    for (size_t seen = 0; loud && (seen += octaves[loud].stretches) <= glitches;)
        loud--;
    const ptrdiff_t top = std::min(loud + octaves_above, last);

    // Half of the energy lies at or above the typical octave, however long the gaps are.
    double energy = 0;
    for (ptrdiff_t i = 0; i <= top; i++)
        energy += octaves[i].energy;
    ptrdiff_t typical = top;
    for (double seen = 0; typical && (seen += octaves[typical].energy) < energy / 2;)
        typical--;

    Reading reading;
    for (ptrdiff_t i = std::max<ptrdiff_t>(typical - octaves_below, 0); i <= top; i++) {
        reading.power += octaves[i].energy;
        reading.samples += octaves[i].samples;
    }
    reading.power /= std::max<size_t>(reading.samples, 1);
    size_t sounding = 0;
    for (ptrdiff_t i = 0; i <= top; i++)
        sounding += octaves[i].samples;
    if (energy > 0)
        reading.full_to_mean = reading.power * sounding / energy;
    return reading;
}

void LevelMeter::restart()
{
    d_filled = 0;
    d_octaves = {};
}

} // namespace gr::smoothofdm::conditioning
