#include "conditioner/peak_canceller.h"
#include "conditioner/cells.h"

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr ptrdiff_t rounds = 8;

// A little under the limit, so that the tail of a later pulse seldom lifts it over again.
constexpr float aim = 0.997f;

constexpr float unknown = -1, beyond_any_slack = 1e6f;

} // namespace

PeakCanceller::PeakCanceller(const Interpolators& filters, Pulse pulse, ptrdiff_t kept)
    : d_pulse(std::move(pulse)), d_margin(whole_cells(filters.halfway.size())),
      d_spread(whole_cells(d_pulse.reach() + filters.halfway.size() + 2)),
      d_stride(whole_cells(d_pulse.reach() / 4)),
      d_lag(d_margin + 2 * d_spread + (rounds - 1) * d_stride),
      d_envelope(filters, d_lag + kept + d_margin + cell_len),
      d_slack(d_lag / cell_len, step_cells)
{
    for (ptrdiff_t first = -d_spread; first <= d_spread; first += cell_len)
        d_tails.push_back(d_pulse.largest_beyond(std::abs(first) - cell_len - 2));
}

void PeakCanceller::set_search(Search search)
{
    d_searches = search != Search::none;
    d_envelope.set_rough(search == Search::rough);
}

void PeakCanceller::run(const uint8_t* on)
{
    d_envelope.interpolate(-d_margin, step_len);
    std::fill_n(&slack(0), step_cells, d_searches ? unknown : 2 * beyond_any_slack);
    for (ptrdiff_t round = 0; round < rounds; round++) {
        const ptrdiff_t start = -d_margin - d_spread - round * d_stride;
        const float* slacks = &slack(start);
        for (ptrdiff_t cell = 0; cell < step_cells; cell++) {
            if (slacks[cell] < 0)
                look_at(start + cell * cell_len, on);
        }
    }
}

void PeakCanceller::look_at(ptrdiff_t first, const uint8_t* on)
{
    float moved = 0;
    slack(first) =
        d_envelope.for_peaks(first, [&](const Peak& peak) { moved += cancel(peak, on); });
    if (!moved)
        return;
    float* around = &slack(first - d_spread);
    for (const float tail : d_tails)
        *around++ -= moved * tail;
    slack(first) = unknown;
}

float PeakCanceller::cancel(const Peak& peak, const uint8_t* on)
{
    const sample excess =
        peak.value * ((peak.height - aim) / std::sqrt(power(peak.value)));
    const ptrdiff_t after = Pulse::sample_of(peak.place) + 1, reach = d_pulse.reach();
    const uint8_t *start = on + after - reach, *stop = on + after + reach;
    if (!std::memchr(start, 0, stop - start)) {
        d_pulse.subtract(excess, peak.place, d_envelope.whole());
        d_pulse.subtract(excess, peak.place - phases / 2, d_envelope.half());
        return peak.height - aim;
    }
    const ptrdiff_t end = std::find(on + after, stop, 0) - on;
    const std::reverse_iterator from(on + after), to(start);
    const ptrdiff_t first = std::find(from, to, 0).base() - on;
    d_pulse.subtract_within(excess, peak.place, d_envelope.whole(), first, end);
    const ptrdiff_t margin = d_envelope.reach(),
                    count = whole_cells(end - first + 2 * margin);
    d_envelope.interpolate(end + margin - count, count);
    return beyond_any_slack;
}

float PeakCanceller::height(ptrdiff_t cell)
{
    const ptrdiff_t first = cell * cell_len - d_lag;
    float highest = 1;
    if (slack(first) < 0)
        d_envelope.for_peaks(
            first, [&](const Peak& peak) { highest = std::max(highest, peak.height); });
    return highest;
}

void PeakCanceller::advance()
{
    d_envelope.advance();
    d_slack.advance();
}

void PeakCanceller::restart()
{
    d_envelope.restart();
    d_slack.restart();
}

} // namespace gr::smoothofdm::conditioning
