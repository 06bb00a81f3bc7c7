#include "smoother/smoother.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

// How far a preamble reaches into the symbol before, as a share of its own length.
constexpr size_t preamble_over_reach = 8;

// The most that it may change that symbol: -41 dB.
constexpr float most_change = 8e-5f;

// Symbols in a row whose joins are not read.
constexpr size_t most_routine = 7;

} // namespace

Smoother::Smoother(Layout layout,
                   std::shared_ptr<const Transition> transition,
                   size_t excerpt_len,
                   size_t preamble_len)
    : Joiner(std::move(layout),
             std::move(transition),
             excerpt_len,
             preamble_len / preamble_over_reach),
      d_finder(d_layout, preamble_len), d_reader(d_layout), d_record(d_layout.fft_len()),
      d_preamble_len(preamble_len)
{
    d_referee.change_scheme(this->transition().gain_db);
}

Progress Smoother::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    size_t taken = 0;
    d_outlet.open(out, n_out);
    while (taken < n_in && !d_outlet.full()) {
        if (history() + undecided() <= taken) {
            // All that is held lies in the caller's buffer too, so go on from there.
            size_t at = taken - undecided();
            at += decide(in + at, n_in - at, false, true);
            taken = d_wanted ? n_in : std::max(at, taken);
            d_held.assign(in + at - history(), in + taken);
            d_cursor = history();
            break;
        }
        const size_t lacking = d_wanted - std::min(d_wanted, undecided());
        const size_t count =
            std::min(n_in - taken, std::max(lacking, d_layout.longest_symbol()));
        if (const size_t spent = d_cursor - history(); 2 * spent > d_held.size()) {
            d_held.erase(d_held.begin(), d_held.begin() + spent);
            d_cursor -= spent;
        }
        d_held.insert(d_held.end(), in + taken, in + taken + count);
        taken += count;
        if (undecided() >= d_wanted)
            d_cursor += decide(d_held.data() + d_cursor, undecided(), false, false);
    }
    if (d_finder.after_symbol())
        recall(d_held.data() + d_cursor - history());
    return {taken, d_outlet.close(), take_faults()};
}

// Passes spans until it needs more input or, if `while_room`, until the output is full.
size_t Smoother::decide(const sample* x, size_t n, bool final, bool while_room)
{
    size_t done = 0;
    d_wanted = 0;
    while (done < n && !d_wanted && !(while_room && d_outlet.full())) {
        View view{x + done, n - done, final};
        const Span span = d_finder.next(view, transition().recursive());
        d_wanted = view.wanted;
        if (d_pending.samples)
            make_room(view.asked);
        if (is_routine(span))
            write_routine(span, x + done);
        else if (span.kind)
            write(span, x + done);
        done += span.length;
    }
    return done;
}

void Smoother::finish()
{
    decide(d_held.data() + d_cursor, undecided(), true, false);
    conclude(Referee::silence);
    d_held.clear();
    d_cursor = d_routine = 0;
    d_finder.begin(false);
    d_reader.begin();
    d_last = Span::none;
}

void Smoother::flush()
{
    d_finder.cut_short();
    finish();
    Joiner::flush();
}

void Smoother::open_burst()
{
    Joiner::open_burst();
    d_finder.begin(true);
    d_reader.begin();
    d_last = Span::gap;
}

void Smoother::close_burst()
{
    finish();
    Joiner::close_burst();
}

void Smoother::restart()
{
    finish();
    d_finder.restart();
    d_referee.restart();
    Joiner::restart();
}

void Smoother::write(const Span& span, const sample* x)
{
    Join join = d_reader.read(span, x, d_last, d_finder.levels());
    d_routine = 0;
    switch (span.kind) {
    case Span::none:
        return;
    case Span::symbol:
    case Span::continuation:
    case Span::piece:
        write_sound(span, join, x);
        break;
    case Span::gap:
        conclude(Referee::silence);
        fall_silent();
        d_excerpts.see_silence(span.length);
        spend_overhang(pass(x, span.length), span.length);
        break;
    case Span::window:
        write_window(span, join, x);
        break;
    case Span::foreign:
        write_foreign(span, x);
        break;
    }
    if (span.kind != Span::continuation)
        d_last = span.kind == Span::window ? Span::gap : span.kind;
}

// Reading a join costs a fifth of smoothing a short symbol. So in a trusted signal
// without noise, a few more symbols like the last are taken on trust.
bool Smoother::is_routine(const Span& span) const
{
    return d_routine && span.kind == Span::symbol && !span.fade == d_routine_whole &&
           !switching() && span.prefix >= d_layout.prefixes().back() &&
           (span.fade || span.levels.exact());
}

void Smoother::write_routine(const Span& span, const sample* x)
{
    d_routine--;
    d_reader.skip(span);
    d_symbols++;
    d_faults |= found_symbol;
    write_symbol(span, Join{Join::exact, true}, x);
    d_pending.faults |= smoothed;
    show(x, span.length);
    commit();
}

void Smoother::write_window(const Span& span, const Join& join, const sample* x)
{
    conclude(Referee::silence);
    const size_t late = follows() && has_tail() ? join.late : 0, n = span.length - late;
    extend(x, late);
    fall_silent();
    sample* out = pass(x + late, n);
    if (!d_overhang.empty()) {
        std::fill_n(out, n, sample());
        d_faults |= own_window;
    }
    spend_overhang(out, n);
    show(x, span.length, d_left_alone);
}

void Smoother::write_foreign(const Span& span, const sample* x)
{
    const size_t n = span.length;
    conclude(n >= d_layout.longest_symbol() && finite(x, n) ? Referee::lost
                                                            : Referee::silence);
    break_off();
    d_overhang.clear();
    pass(x, n);
    d_faults |= finite(x, n) ? foreign : non_finite;
    // Among symbols, one that is cut off or holds a NaN is no news.
    if (n > longest_piece(d_layout) || !d_excerpts.has_seen_symbols()) {
        show(x, n, true);
        d_faults |= unrecognised;
    }
}

void Smoother::write_sound(const Span& span, Join& join, const sample* x)
{
    if (span.kind == Span::symbol) {
        if (!d_symbols++)
            d_first_symbol = d_outlet.claimed();
        d_faults |= found_symbol;
        adopt_if_due();
    }
    if (join.late || join.window)
        fit(span, join);

    d_left_alone = transition().width() && !d_referee.admits(join);
    if (d_left_alone) {
        break_off();
        pass(x, span.length);
        show(x, span.length, true);
        d_faults |= d_referee.objection();
    } else if (transition().width() && d_referee.watching()) {
        watch(span, join, x);
    } else {
        smooth(span, join, x);
        show(x, span.length);
        commit();
        const bool usual =
            join.look == Join::exact || (join.look == Join::windowed && join.inner);
        d_routine = usual && d_reader.settled() && !join.late && d_finder.levels().exact()
                        ? most_routine
                        : 0;
        d_routine_whole = join.whole;
    }
}

// Takes from a join what this scheme cannot do.
void Smoother::fit(const Span& span, Join& join) const
{
    if (!has_tail()) {
        join.late = 0;
        // It has nothing to put in the place of a burst's own ends.
        if (join.look == Join::windowed && !join.inner)
            join.look = Join::shaped;
    }
    while (join.late && !fits(span.prefix - join.late)) {
        join.late--;
        join.look = join.surely_late ? Join::shaped : join.look;
    }
}

// Smooths a span on the record, and asks the referee what is to leave.
void Smoother::watch(const Span& span, const Join& join, const sample* x)
{
    const size_t loose = d_outlet.loose();
    if (d_record.empty()) {
        const bool silent = d_last == Span::gap || d_last == Span::none;
        d_record.begin(d_outlet, silent && d_overhang.empty() && loose >= head_len());
    }
    if (d_referee.holding() && !d_outlet.held())
        d_outlet.hold();
    smooth(span, join, x);
    d_record.add(x, span.length, d_outlet, loose);
    d_pending.samples += span.length;
    // What has not been changed need not wait.
    if (d_record.unchanged(d_outlet.held()))
        d_outlet.release();

    std::optional<Reading> reading;
    if (Referee::telling(join))
        reading = d_record.measure(span.prefix, transition().stop_band);
    // An audit holds nothing back, so its ruling is on what follows.
    if (!d_referee.holding())
        settle(Referee::keep);
    settle(d_referee.rule(join, reading));
    if (!d_referee.watching())
        d_record.clear();
}

// The finder needs to see so far ahead. That, and what is held, must keep to its bound.
void Smoother::make_room(size_t asked)
{
    const size_t most = 2 * d_layout.longest_symbol() + longest_piece(d_layout);
    if (head_len() + d_pending.samples + asked <= most)
        return;
    // How much more it asks for depends on how the input is cut.
    const bool searching = d_pending.samples < longest_piece(d_layout);
    const auto cause = d_finder.fell_silent() ? Referee::silence
                       : searching            ? Referee::lost
                                              : Referee::out_of_time;
    if (!d_referee.patient(cause))
        conclude(cause);
}

void Smoother::conclude(Referee::Break cause)
{
    if (d_pending.samples)
        settle(d_referee.conclude(cause));
    else if (cause == Referee::lost)
        d_referee.conclude(cause);
    d_record.clear();
}

void Smoother::settle(Referee::Ruling ruling)
{
    if (ruling == Referee::wait)
        return;
    const size_t n = d_pending.samples;
    if (ruling == Referee::restore) {
        d_outlet.replace_behind(d_record.last(d_outlet.held()), d_outlet.held());
        break_off();
        d_overhang.clear();
        d_left_alone = d_referee.objection();
        d_faults |= d_referee.objection();
        d_pending = {};
    }
    d_outlet.release();
    show(d_record.last(n), n, d_left_alone);
    commit();
    if (ruling == Referee::restore)
        d_record.clear();
}

void Smoother::commit()
{
    d_smoothed += d_pending.symbols;
    d_faults |= d_pending.faults;
    d_pending = {};
}

void Smoother::on_change(const Transition& next)
{
    conclude(Referee::silence);
    d_routine = 0;
    d_referee.change_scheme(next.gain_db);
}

void Smoother::smooth(const Span& span, const Join& join, const sample* x)
{
    const size_t n = span.length, fft_len = d_layout.fft_len();
    if (d_last == Span::symbol && !follows())
        resume(x - fft_len);
    if (span.kind == Span::symbol)
        write_symbol(span, join, x);
    else if (span.kind == Span::piece)
        write_piece(span, x);
    else
        prolong(pass(x, n), n, x + n - fft_len);
    d_pending.faults |= smoothed;
}

void Smoother::write_symbol(const Span& span, const Join& how, const sample* x)
{
    // If all but the end of its prefix is spoilt, the symbol may not lie here at all.
    if (how.look == Join::shaped && how.window && how.window == span.fade && has_tail()) {
        d_pending.symbols++;
        spend_overhang(pass(x, span.length), span.length);
        resume(x + span.prefix);
        return;
    }
    extend(x, how.late);
    x += how.late;
    const size_t prefix = span.prefix - how.late, length = span.length - how.late;
    const size_t fade = span.fade - std::min(span.fade, how.late);
    sample* symbol = claim_symbol(prefix);
    copy(x, length, symbol);
    d_pending.symbols++;
    // A window that holds the end of something unknown is the better join to it.
    if (fade && (d_last == Span::foreign || d_last == Span::none)) {
        resume(x + prefix);
        return;
    }
    if (!fits(prefix)) {
        // A symbol after a break may have lost the start of its prefix.
        if (how.inner || d_last == Span::gap)
            d_pending.faults |= short_prefix;
    } else if (span.fade && transition().width()) {
        scale(std::conj(d_layout.turn()), x + d_layout.fft_len(), fade, symbol);
        d_pending.faults |= own_window;
    }
    join(symbol, prefix, false);
    spend_overhang(symbol, length);
}

// Writes, in the place of `n` samples from `x` on, more of the symbol that ends there.
void Smoother::extend(const sample* x, size_t n)
{
    if (!n)
        return;
    const size_t fft_len = d_layout.fft_len();
    d_body.assign(x - fft_len + n, x + n);
    scale(d_layout.turn(), x - fft_len, n, d_body.data() + fft_len - n);
    sample* out = pass(d_body.data() + fft_len - n, n);
    prolong(out, n, d_body.data());
    spend_overhang(out, n);
}

// The piece, less the tail that falls on it, goes through the filter. The result may
// reach as far into the next prefix as the transition does.
void Smoother::write_piece(const Span& span, const sample* x)
{
    const PieceFilter& filter = transition().filter;
    const size_t n = span.length;
    fall_silent();
    if (filter.empty()) {
        spend_overhang(pass(x, n), n);
        return;
    }
    const size_t size =
        n +
        std::min(span.prefix, transition().length(d_layout.nearest_prefix(span.prefix)));
    d_overhang.resize(std::max(d_overhang.size(), size));
    PieceFilter::Signal wanted(size);
    for (size_t i = 0; i < size; i++)
        wanted[i] = (i < n ? x[i] : 0) - d_overhang[i];
    PieceFilter::Signal result = filter(wanted);

    if (d_preamble_len &&
        std::max(n, d_preamble_len) - std::min(n, d_preamble_len) <= 2) {
        // Go as far towards the result that is free to begin early as the symbol before
        // allows.
        const size_t reach = d_outlet.loose();
        wanted.insert(wanted.begin(), reach, 0);
        const PieceFilter::Signal free = filter(wanted);
        std::vector<sample> early(free.begin(), free.begin() + reach);
        const float allowed = most_change * d_layout.fft_len() * energy(x, n) / n;
        const float share =
            std::sqrt(allowed / std::max(allowed, energy(early.data(), reach)));
        for (sample& value : early)
            value *= share;
        d_outlet.add_behind(early.data(), reach);
        for (size_t i = 0; i < size; i++)
            result[i] = result[i] + double(share) * (free[reach + i] - result[i]);
    }
    for (size_t i = 0; i < size; i++)
        d_overhang[i] += sample(result[i]);
    sample* out = d_outlet.claim(n);
    std::fill_n(out, n, sample());
    spend_overhang(out, n);
    d_pending.faults |= filtered;
}

sample* Smoother::pass(const sample* x, size_t n)
{
    sample* out = d_outlet.claim(n);
    copy(x, n, out);
    return out;
}

} // namespace gr::smoothofdm
