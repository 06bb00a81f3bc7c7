#include "cells.h"
#include <gnuradio/smoothofdm/conditioner/peak_canceller.h>

#include <cstring>
#include <utility>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t rounds = 8;

// A little under the limit, so that the tail of a later pulse seldom lifts it over again.
constexpr float aim = 0.997f;

} // namespace

PeakCanceller::PeakCanceller(const Interpolators& filters, Pulse pulse, ptrdiff_t kept)
    : d_pulse(std::move(pulse)), d_margin(whole_cells(filters.halfway.size())),
      d_spread(whole_cells(d_pulse.reach() + filters.halfway.size() + 2)),
      d_stride(whole_cells(d_pulse.reach() / 4)),
      d_lag(d_margin + 2 * d_spread + (rounds - 1) * d_stride),
      d_envelope(filters, d_lag + kept + d_margin + cell_len),
      d_changed(d_lag / cell_len, step_cells)
{
}

void PeakCanceller::run(const uint8_t* on)
{
    d_envelope.interpolate(-d_margin, step_len);
    std::fill_n(&changed(0), step_cells, true);
    for (ptrdiff_t round = 0; round < rounds; round++) {
        const ptrdiff_t start = -d_margin - d_spread - round * d_stride;
        for (ptrdiff_t first = start; first < start + step_len; first += cell_len) {
            if (!std::exchange(changed(first), false))
                continue;
            d_envelope.for_peaks(first, [&](const Peak& peak) {
                cancel(peak, on);
                std::fill(
                    &changed(first - d_spread), &changed(first + d_spread) + 1, true);
            });
        }
    }
}

void PeakCanceller::cancel(const Peak& peak, const uint8_t* on)
{
    const sample excess =
        peak.value * ((peak.height - aim) / std::sqrt(power(peak.value)));
    const ptrdiff_t after = Pulse::sample_of(peak.place) + 1, reach = d_pulse.reach();
    const uint8_t *start = on + after - reach, *stop = on + after + reach;
    if (!std::memchr(start, 0, stop - start)) {
        d_pulse.subtract(excess, peak.place, d_envelope.whole());
        d_pulse.subtract(excess, peak.place - phases / 2, d_envelope.half());
        return;
    }
    const ptrdiff_t end = std::find(on + after, stop, 0) - on;
    const std::reverse_iterator from(on + after), to(start);
    const ptrdiff_t first = std::find(from, to, 0).base() - on;
    d_pulse.subtract_within(excess, peak.place, d_envelope.whole(), first, end);
    const ptrdiff_t margin = d_envelope.reach(),
                    count = whole_cells(end - first + 2 * margin);
    d_envelope.interpolate(end + margin - count, count);
}

float PeakCanceller::height(ptrdiff_t cell)
{
    const ptrdiff_t first = cell * cell_len - d_lag;
    float highest = 1;
    if (changed(first))
        d_envelope.for_peaks(
            first, [&](const Peak& peak) { highest = std::max(highest, peak.height); });
    return highest;
}

void PeakCanceller::advance()
{
    d_envelope.advance();
    d_changed.advance();
}

void PeakCanceller::restart()
{
    d_envelope.restart();
    d_changed.restart();
}

} // namespace gr::smoothofdm::conditioning
