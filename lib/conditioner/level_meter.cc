#include "../require.h"
#include "cells.h"
#include <gnuradio/smoothofdm/conditioner/level_meter.h>

#include <cmath>
#include <cstring>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t octaves_below = 6; // the typical stretch, for the signal to be off
constexpr ptrdiff_t octaves_above = 7; // all but the few loudest, for a glitch
constexpr size_t most_glitches = 8;

VECTORISED float energy_and_count(const float* x, ptrdiff_t n, float& count)
{
    float sum = 0, counted = 0;
#pragma omp simd reduction(+ : sum, counted)
    for (ptrdiff_t i = 0; i < n; i++) {
        sum += power(x, i);
        counted += power(x, i) > 0 ? 1.f : 0.f;
    }
    count = counted;
    return sum;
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
    require(stretch_len > 0, "a stretch needs samples");
}

void LevelMeter::add(const sample* x, size_t n)
{
    for (const sample* end = x + n; x < end;) {
        const size_t count = std::min<size_t>(end - x, d_stretch.size() - d_filled);
        std::copy_n(x, count, &d_stretch[d_filled]);
        x += count;
        if ((d_filled += count) == d_stretch.size()) {
            enter(d_stretch.data(), d_filled, d_octaves);
            d_filled = 0;
        }
    }
}

void LevelMeter::enter(const sample* x, size_t n, Octaves& octaves)
{
    float count;
    const float sum = energy_and_count(parts(x), n, count);
    if (!count || !std::isfinite(sum))
        return;
    Octave& octave = octaves[exponent(sum / count)];
    octave.energy += sum;
    octave.samples += size_t(count);
    octave.stretches++;
}

LevelMeter::Reading LevelMeter::read() const
{
    Octaves octaves = d_octaves;
    enter(d_stretch.data(), d_filled, octaves);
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
    return reading;
}

void LevelMeter::restart()
{
    d_filled = 0;
    d_octaves = {};
}

} // namespace gr::smoothofdm::conditioning
