#include "conditioner/conditioner.h"
#include "conditioner/cells.h"

#include <cmath>

namespace gr::smoothofdm::conditioning
{
namespace
{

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
                         size_t opening_len)
    : d_before(fader), d_after(fader),
      d_canceller(filters, std::move(pulse), fader.lag()), d_intake(lag()),
      d_meter(std::move(meter)), d_opening_len(opening_len), d_setting(setting),
      d_rounder(setting.rounder)
{
    d_canceller.set_search(setting.search);
    d_predistorter.set(setting.correction);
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
        if (!d_intake.room()) {
            prefetch<false>(in + done.consumed, n_in - done.consumed);
            prefetch<true>(out + done.produced, n_out - done.produced);
            admit();
            done.produced += give(out + done.produced, n_out - done.produced);
        }
    }
    return done;
}

size_t Conditioner::give(sample* out, size_t room)
{
    const size_t count = std::min(room, d_made - d_given);
    std::copy_n(d_ready.data() + d_given, count, out);
    if ((d_given += count) == d_made)
        d_made = d_given = 0;
    return count;
}

void Conditioner::set_judge(Judge judge, size_t hold_len)
{
    d_judge = std::move(judge);
    d_watch = Watch(hold_len);
}

// The intake has a whole step, or the last part of one.
void Conditioner::admit()
{
    if (!d_judge || !d_watch.keeps(d_intake.samples(), step_len - d_intake.room()))
        return step();
    d_intake.discard();
    if (d_watch.full())
        decide(false);
}

void Conditioner::decide(bool last)
{
    const std::vector<sample>& held = d_watch.held();
    if (d_watch.due()) {
        const Verdict verdict = d_judge(d_watch, last);
        if (verdict.wanted > held.size() && !last)
            return d_watch.extend(verdict.wanted);
        d_watch.expect(verdict.limits, verdict.review);
        if (verdict.setting) {
            d_held -= held.size();
            if (verdict.afresh)
                drain();
            change(*verdict.setting);
            d_held += held.size();
        }
    }
    for (size_t first = 0; first < held.size(); first += step_len) {
        d_intake.take(&held[first], std::min<size_t>(held.size() - first, step_len));
        step();
    }
    d_watch.release();
}

void Conditioner::end_hold()
{
    if (d_watch.held().empty())
        return;
    const std::vector<sample> begun(d_intake.samples(),
                                    d_intake.samples() + step_len - d_intake.room());
    d_intake.discard();
    d_held -= begun.size();
    decide(true);
    d_held += begun.size();
    d_intake.take(begun.data(), begun.size());
}

void Conditioner::step()
{
    if (d_ready.size() < d_made + step_len)
        d_ready.resize(d_made + step_len);
    if (d_next && !d_changing && !correction_changing())
        begin_change();
    d_intake.complete();
    d_meter.add(d_intake.samples(), step_len);
    set_level();
    d_canceller.run(d_intake.on() - d_before.lag());
    limit();
    round(predistort());
    d_limited.advance();
    d_intake.advance();
    d_canceller.advance();
}

void Conditioner::set_level()
{
    // A fall does not wait for the change before it to end.
    const float gain = d_next ? std::min(d_next->gain, d_setting.gain) : d_setting.gain;
    const float ceiling = d_setting.ceiling;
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
    const sample* next_step =
        d_intake.samples() - limited_lag() + d_after.lag() + step_len;
    const bool loud =
        energy(next_step, step_len) * gain * gain > d_setting.loud * step_len;
    d_wary = loud ? 3 : std::max(d_wary - 1, 0);
    float limit = d_wary ? d_setting.wary : usual;
    // Each correction holds only up to its own limit.
    if (correction_changing())
        limit = std::min(limit, d_former_limit);
    for (ptrdiff_t cell = 0; cell < step_cells; cell++) {
        d_after.apply(limit / d_canceller.height(cell),
                      cancelled + cell * cell_len,
                      d_limited.now() + cell * cell_len);
    }
    if (d_changing || correction_changing())
        return;
    Tally& tally = d_opened < d_opening_len ? d_tallies.opening : d_tallies.rest;
    compare(gain * usual,
            parts(d_intake.samples() - limited_lag()),
            parts(d_limited.now()),
            tally);
    d_opened += d_intake.on()[-limited_lag()] * step_len;
}

const sample* Conditioner::predistort()
{
    static_assert(predistortion::reach <= cell_len);
    if (d_to_glide > 0 && (d_to_glide -= step_len) <= 0)
        d_predistorter.glide_to(d_setting.correction);
    const sample* limited = d_limited.now() - cell_len;
    if (d_predistorter.idle())
        return limited;
    d_predistorter.apply(limited, d_intake.on() - lag(), d_corrected);
    return d_corrected;
}

void Conditioner::round(const sample* x)
{
    const uint8_t* on = d_intake.on() - lag();
    for (ptrdiff_t first = 0; first < step_len; first += cell_len) {
        if (d_changing) {
            // Exactly here the level is low enough for the noise of both rounders.
            if (d_changing == limited_lag() + d_before.lag() - d_after.lag())
                d_rounder = d_setting.rounder;
            d_changing -= cell_len;
        }
        if (d_early) {
            d_early -= cell_len;
        } else if (const size_t count = std::min<size_t>(cell_len, d_held)) {
            d_rounder.round(x + first, on + first, d_to_seam, &d_ready[d_made]);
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
    if (d_setting.correction || d_next->correction)
        d_to_glide = d_after.lag() + 2 * step_len;
    d_former_limit = d_setting.limit;
    d_setting = *d_next;
    d_next.reset();
    d_canceller.set_search(d_setting.search);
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
    if (d_intake.room() < step_len)
        admit();
    end_hold();
    drain();
    d_watch.pause();
}

void Conditioner::drain()
{
    while (d_held)
        step();
    start_from_silence();
}

void Conditioner::restart()
{
    d_made = d_given = d_held = d_opened = 0;
    d_watch.release();
    d_watch.pause();
    d_watch.expect({}, 0);
    forget();
    start_from_silence();
}

void Conditioner::start_from_silence()
{
    if (d_next)
        begin_change();
    if (d_changing)
        d_rounder = d_setting.rounder;
    if (correction_changing())
        d_predistorter.set(d_setting.correction);
    d_changing = d_to_glide = 0;
    d_wary = 0;
    d_early = lag();
    d_intake.restart();
    d_before.restart(d_setting.gain);
    d_canceller.restart();
    d_after.restart(d_setting.limit);
    d_limited.restart();
    d_rounder.restart();
}

} // namespace gr::smoothofdm::conditioning
