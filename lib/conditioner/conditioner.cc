#include "conditioner/conditioner.h"
#include "conditioner/cells.h"

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

constexpr float loud_limit = 0.985f;

VECTORISED void
compare(float gain, const float* in, const float* out, Conditioner::Tally& tally)
{
    Four signals[2] = {}, errors[2] = {};
    for (ptrdiff_t i = 0; i < 2 * step_len; i += 2 * lanes) {
#pragma GCC unroll 2
        for (ptrdiff_t j = 0; j < 2; j++) {
            const Four wanted = gain * load(in + i + j * lanes),
                       off = load(out + i + j * lanes) - wanted;
            signals[j] += wanted * wanted;
            errors[j] += off * off;
        }
    }
    const float signal = total(signals[0] + signals[1]),
                error = total(errors[0] + errors[1]);
    if (std::isfinite(signal + error)) {
        tally.signal += signal;
        tally.error += error;
    }
}

// A neighbouring block's buffer lies in another core's cache. It can come while a step
// runs.
template <bool to_write>
void prefetch(const sample* x, size_t n)
{
    for (size_t i = 0; i < std::min<size_t>(n, step_len); i += 64 / sizeof(sample))
        __builtin_prefetch(x + i, to_write, 2);
}

} // namespace

Conditioner::Conditioner(const Interpolators& filters,
                         Pulse pulse,
                         const Fader& fader,
                         LevelMeter meter,
                         const Setting& setting,
                         size_t opening_len,
                         size_t pad_to)
    : d_before(fader), d_after(fader),
      d_canceller(filters, std::move(pulse), fader.lag()), d_intake(lag()),
      d_meter(std::move(meter)), d_opening_len(opening_len), d_setting(setting),
      d_rounder(setting.rounder), d_ready(lag() + 3 * step_len),
      d_pad_to(std::max<size_t>(pad_to, 1))
{
    d_canceller.set_rough(setting.rough);
    start_from_silence();
}

Progress Conditioner::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    Progress done;
    done.produced = give(out, n_out);
    while (done.consumed < n_in && done.produced < n_out) {
        const size_t count = std::min<size_t>(n_in - done.consumed, d_intake.room());
        if (!d_intake.take(in + done.consumed, count))
            done.faults |= non_finite;
        done.consumed += count;
        d_held += count;
        d_burst += count;
        if (!d_intake.room()) {
            prefetch<false>(in + done.consumed, n_in - done.consumed);
            prefetch<true>(out + done.produced, n_out - done.produced);
            step();
            done.produced += give(out + done.produced, n_out - done.produced);
        }
    }
    return done;
}

size_t Conditioner::give(sample* out, size_t room)
{
    const size_t count = std::min(room, d_made - d_given);
    const size_t zeros = std::min(room - count, d_padding);
    std::fill_n(std::copy_n(d_ready.data() + d_given, count, out), zeros, sample());
    d_padding -= zeros;
    if ((d_given += count) == d_made)
        d_made = d_given = 0;
    return count + zeros;
}

void Conditioner::step()
{
    if (d_next && !d_changing)
        begin_change();
    d_intake.complete();
    d_meter.add(d_intake.samples(), step_len);
    set_level();
    d_canceller.run(d_intake.on() - d_before.lag());
    limit();
    round();
    d_intake.advance();
    d_canceller.advance();
}

void Conditioner::set_level()
{
    const float gain = d_setting.gain, ceiling = d_setting.ceiling;
    const bool loud = gain * std::sqrt(d_intake.bound()) > ceiling;
    for (ptrdiff_t cell = 0; cell < step_cells; cell++) {
        d_before.apply(loud ? std::min(gain, ceiling / std::sqrt(d_intake.loudest(cell)))
                            : gain,
                       d_intake.samples() + cell * cell_len - d_before.lag(),
                       d_canceller.signal() + cell * cell_len);
    }
}

void Conditioner::limit()
{
    const sample* cancelled = d_canceller.signal() - d_canceller.lag() - d_after.lag();
    // A loud input stays near the limit, where every error in its envelope would show. It
    // gets more room, and so do the steps beside it, in which silence may hide how loud
    // it is.
    const float gain = d_setting.gain, usual = d_setting.limit;
    const sample* next_step = d_intake.samples() - lag() + d_after.lag() + step_len;
    const bool loud =
        energy(next_step, step_len) * gain * gain > d_setting.loud * step_len;
    d_wary = loud ? 3 : std::max(d_wary - 1, 0);
    const float limit = d_wary ? usual * usual * loud_limit : usual;
    for (ptrdiff_t cell = 0; cell < step_cells; cell++) {
        d_after.apply(limit / d_canceller.height(cell),
                      cancelled + cell * cell_len,
                      d_limited + cell * cell_len);
    }
    if (d_changing)
        return;
    Tally& tally = d_opened < d_opening_len ? d_tallies.opening : d_tallies.rest;
    compare(gain * usual, parts(d_intake.samples() - lag()), parts(d_limited), tally);
    d_opened += d_intake.on()[-lag()] * step_len;
}

void Conditioner::round()
{
    const uint8_t* on = d_intake.on() - lag();
    for (ptrdiff_t first = 0; first < step_len; first += cell_len) {
        if (d_changing) {
            // Exactly here the level is low enough for the noise of both rounders.
            if (d_changing == lag() + d_before.lag() - d_after.lag())
                d_rounder = d_setting.rounder;
            d_changing -= cell_len;
        }
        if (d_early) {
            d_early -= cell_len;
        } else if (const size_t count = std::min<size_t>(cell_len, d_held)) {
            d_rounder.round(d_limited + first, on + first, d_to_seam, &d_ready[d_made]);
            if (d_period) {
                while (d_to_seam <= count)
                    d_to_seam += d_period;
                d_to_seam -= count;
            }
            d_made += count;
            d_held -= count;
        }
    }
}

void Conditioner::change(const Setting& setting)
{
    d_next = setting;
    if (!d_held)
        start_from_silence();
}

void Conditioner::set_loop(size_t first, size_t period)
{
    d_period = period;
    d_to_seam = period ? first : SIZE_MAX;
}

void Conditioner::begin_change()
{
    d_setting = *d_next;
    d_next.reset();
    d_canceller.set_rough(d_setting.rough);
    d_changing = lag() + d_before.lag();
    forget();
}

void Conditioner::forget()
{
    d_meter.restart();
    d_tallies = {};
}

void Conditioner::flush()
{
    if (!d_held)
        return;
    while (d_held)
        step();
    start_from_silence();
}

void Conditioner::close_burst()
{
    flush();
    d_padding += burst_len(d_burst) - d_burst;
    d_burst = 0;
}

size_t Conditioner::burst_len(size_t n_in) const
{
    return (n_in + d_pad_to - 1) / d_pad_to * d_pad_to;
}

void Conditioner::restart()
{
    d_made = d_given = d_held = d_burst = d_padding = d_opened = 0;
    forget();
    start_from_silence();
}

void Conditioner::start_from_silence()
{
    if (d_next)
        begin_change();
    if (d_changing)
        d_rounder = d_setting.rounder;
    d_changing = 0;
    d_wary = 0;
    d_early = lag();
    d_intake.restart();
    d_before.restart(d_setting.gain);
    d_canceller.restart();
    d_after.restart(d_setting.limit);
    d_rounder.restart();
}

} // namespace gr::smoothofdm::conditioning
