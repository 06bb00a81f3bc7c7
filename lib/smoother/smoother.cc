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

} // namespace

Smoother::Smoother(Layout layout,
                   std::shared_ptr<const Transition> transition,
                   size_t excerpt_len,
                   size_t preamble_len)
    : Joiner(std::move(layout),
             std::move(transition),
             excerpt_len,
             preamble_len / preamble_over_reach),
      d_finder(d_layout, preamble_len), d_preamble_len(preamble_len)
{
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
        write(span, x + done);
        done += span.length;
    }
    return done;
}

void Smoother::finish()
{
    decide(d_held.data() + d_cursor, undecided(), true, false);
    d_held.clear();
    d_cursor = 0;
    d_finder.begin(false);
    d_broken = true;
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
    d_broken = false;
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
    Joiner::restart();
}

void Smoother::write(const Span& span, const sample* x)
{
    const size_t n = span.length;
    switch (span.kind) {
    case Span::none:
        return;
    case Span::symbol:
        write_symbol(span, x);
        break;
    case Span::continuation:
        prolong(pass(x, n), n, x + n - d_layout.fft_len());
        break;
    case Span::gap:
        fall_silent();
        d_excerpts.see_silence(n);
        spend_overhang(pass(x, n), n);
        break;
    case Span::window: {
        fall_silent();
        sample* out = pass(x, n);
        if (!d_overhang.empty()) {
            std::fill_n(out, n, sample());
            d_faults |= own_window;
        }
        spend_overhang(out, n);
        break;
    }
    case Span::piece:
        write_piece(span, x);
        break;
    case Span::foreign:
        break_off();
        d_overhang.clear();
        pass(x, n);
        d_faults |= finite(x, n) ? foreign : non_finite;
        // Among symbols, one that is cut off or holds a NaN is no news.
        if (n > longest_piece(d_layout) || !d_excerpts.has_seen_symbols())
            show(x, n, true);
        break;
    }
    if (span.kind != Span::gap && span.kind != Span::foreign)
        show(x, n);
    d_broken = span.kind == Span::foreign || span.kind == Span::piece;
}

void Smoother::write_symbol(const Span& span, const sample* x)
{
    if (!d_symbols++)
        d_first_symbol = d_outlet.claimed();
    sample* symbol = claim_symbol(span.prefix);
    copy(x, span.length, symbol);
    if (span.fade && transition().width()) {
        scale(std::conj(d_layout.turn()), x + d_layout.fft_len(), span.fade, symbol);
        d_faults |= own_window;
    }
    if (!join(symbol, span.prefix, false) && !d_broken)
        d_faults |= short_prefix;
    spend_overhang(symbol, span.length);
    d_faults |= found_symbol;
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
    d_faults |= filtered;
}

sample* Smoother::pass(const sample* x, size_t n)
{
    sample* out = d_outlet.claim(n);
    copy(x, n, out);
    return out;
}

} // namespace gr::smoothofdm
