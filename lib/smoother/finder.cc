#include "smoother/finder.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

constexpr size_t zeros_at_once = 4096;

} // namespace

Finder::Finder(Layout& layout, size_t preamble_len)
    : d_layout(layout), d_repeats(layout), d_preamble_len(preamble_len)
{
}

void Finder::begin(bool burst)
{
    d_history.burst = burst;
    d_history.last = burst ? Span::gap : Span::none;
    d_history.opening = true;
    d_silence = 0;
    d_searching = d_fell_silent = false;
    d_searched = 0;
    d_found.reset();
}

void Finder::restart()
{
    begin(false);
    d_repeats.forget();
    d_history.symbols = 0;
}

// The states, each with its rules in order.

Span Finder::next(View& view, bool fills_silence)
{
    d_fills_silence = fills_silence;
    Span span = d_searching                   ? Span()
                : after_symbol()              ? behind_symbol(view)
                : d_history.opening           ? at_opening(view)
                : d_history.last == Span::gap ? behind_gap(view)
                                              : behind_other(view);
    d_searching |= !span.kind && !view.wanted;
    if (d_searching)
        span = searching(view);
    if (view.wanted)
        span = {};
    else
        pass(span);
    return span;
}

Span Finder::at_opening(View& view)
{
    return first_of<&Finder::zeros, &Finder::expected_symbol, &Finder::any_prefix>(view);
}

[[gnu::flatten]] Span Finder::behind_symbol(View& view)
{
    if (const Span span = rest_of_prefix(view); span.kind)
        return span;
    if (view.x[0] == sample()) {
        if (const Span span = first_of<&Finder::empty_symbol, &Finder::zeros>(view);
            span.kind)
            return span;
    }
    if (!d_layout.prefix())
        return expected_symbol(view);
    d_fell_silent = silent(view) && !view.wanted;
    if (d_fell_silent)
        return {};
    return first_of<&Finder::repeated_symbol,
                    &Finder::expected_symbol,
                    &Finder::longer_prefix,
                    &Finder::shorter_prefix,
                    &Finder::fade_out,
                    &Finder::known_window>(view);
}

Span Finder::behind_gap(View& view)
{
    return first_of<&Finder::zeros, &Finder::any_prefix>(view);
}

Span Finder::behind_other(View& view) { return zeros(view); }

// No rule has applied. This lasts until the symbol that is found has passed.
Span Finder::searching(View& view)
{
    if (d_found && !view.has(d_found->start + d_found->span.length) && view.final)
        d_found.reset();
    if (!d_found && !view.wanted)
        d_found = Search(d_layout, d_repeats, d_history, view).next(d_searched);
    if (view.wanted)
        return {};
    if (d_found && !d_found->start)
        return d_found->span;
    const Interval interval = interval_ahead(view);
    return first_of<&Finder::silence,
                    &Finder::stub,
                    &Finder::faint_sound,
                    &Finder::spoilt_symbol,
                    &Finder::leftover,
                    &Finder::piece,
                    &Finder::foreign>(view, interval);
}

// The rules that need no search.

// A filter may spoil the last samples of a symbol that has gone on to all but a longer
// declared prefix. They are still its body.
Span Finder::rest_of_prefix(View& view)
{
    if (!d_history.prolonged || d_history.windowed || levels().exact())
        return {};
    const size_t prefix = d_history.prefix,
                 beyond = prefix - d_layout.nearest_prefix(prefix);
    for (size_t rest = 1; rest <= few && rest < beyond; rest++) {
        if (d_layout.declares(prefix + rest) && view.has(rest))
            return {Span::continuation, rest};
    }
    return {};
}

Span Finder::empty_symbol(View& view)
{
    const size_t prefix = d_layout.prefix(), length = d_layout.fft_len() + prefix;
    if (!d_fills_silence || d_history.burst)
        return {};
    const size_t count = zeros_ahead(view);
    if (view.has(std::min(count + 1, length)) && count >= length)
        return {Span::symbol, length, prefix};
    return {};
}

Span Finder::zeros(View& view)
{
    const size_t count = zeros_ahead(view);
    if (count >= (d_history.last == Span::gap ? few + 1 : d_repeats.streak()))
        return {Span::gap, count - few};
    view.has(count + 1);
    return {};
}

// A training field may go on for a whole symbol, and then has no join there.
Span Finder::repeated_symbol(View& view)
{
    const size_t fft_len = d_layout.fft_len(), length = fft_len + d_layout.prefix();
    const size_t telling = std::max(d_layout.prefix(), d_repeats.streak());
    if (d_repeats.continuation(view, telling) < telling || !view.has(length))
        return {};
    const float noise = std::max(4 * levels().noise, 1e-10f * levels().power);
    if (distance(view.x - fft_len, view.x, length, d_layout.turn()) <= noise * length)
        return {Span::continuation, length};
    return {};
}

Span Finder::expected_symbol(View& view)
{
    return declared_symbol(view, 0, d_layout.prefix());
}

// The last symbol goes on.
Span Finder::longer_prefix(View& view)
{
    const size_t most = std::max(d_layout.prefix(), d_repeats.streak());
    const size_t more = d_repeats.continuation(view, most);
    return more ? Span{Span::continuation, more} : Span();
}

// The place in the pattern is not the one that was expected.
Span Finder::shorter_prefix(View& view)
{
    for (size_t other : d_layout.prefixes()) {
        if (other >= d_layout.prefix())
            continue;
        if (const Span span = declared_symbol(view, 0, other); span.kind)
            return span;
    }
    return {};
}

// The place in the pattern is unknown, and a few zeros may come first.
Span Finder::any_prefix(View& view)
{
    const size_t start = zeros_ahead(view);
    for (size_t prefix : d_layout.prefixes()) {
        if (const Span span = declared_symbol(view, start, prefix); span.kind)
            return start ? Span{Span::gap, start} : span;
    }
    return {};
}

// The transmitter's own window, and then silence.
Span Finder::fade_out(View& view)
{
    const size_t reach = longest_window(d_layout) + d_repeats.streak();
    if (!view.has(reach))
        return {};
    const size_t loud = until_silence(view, reach, levels().quiet());
    if (loud && loud + d_repeats.streak() <= reach && finite(view.x, loud))
        return last_sound(loud);
    return {};
}

// Once a window is known, the end of the prefix is evidence enough.
Span Finder::known_window(View& view)
{
    const size_t left = d_layout.prefix() - overrun(), length = d_layout.fft_len() + left;
    if (!d_history.windowed || d_layout.prefix() >= p1_len || !view.has(length))
        return {};
    const Levels found = d_repeats.windowed_symbol(view.x, left);
    if (!found)
        return {};
    const size_t fade = d_repeats.first_repeat(view.x, window_zone(left), left);
    return {Span::symbol, length, left, fade, found};
}

// The rules for an interval.

Span Finder::silence(View&, const Interval& interval)
{
    const size_t quiet = interval.quiet;
    const bool enough = quiet == interval.end || quiet >= d_repeats.streak() ||
                        (quiet && d_history.last == Span::gap);
    return enough ? Span{Span::gap, quiet} : Span();
}

// What is as short as a prefix, between a symbol and silence, is a window.
Span Finder::stub(View&, const Interval& interval)
{
    const bool cut_off = !d_found && !d_history.burst;
    const bool ends = interval.length < interval.end || (interval.closed && !cut_off);
    if (after_symbol() && ends && !interval.touches &&
        interval.length <= longest_window(d_layout) && std::isfinite(interval.power))
        return last_sound(interval.length);
    return {};
}

Span Finder::faint_sound(View&, const Interval& interval)
{
    return interval.power < faint * interval.near ? Span{Span::gap, interval.length}
                                                  : Span();
}

// A prefix that only just fails the tests, in its place between two symbols, is no piece:
// the filter would change its body.
Span Finder::spoilt_symbol(View& view, const Interval& interval)
{
    const size_t prefix = d_layout.prefix(), length = d_layout.fft_len() + prefix;
    if (d_history.last == Span::foreign || !interval.touches ||
        interval.length + prefix < length || !view.has(length))
        return {};
    const size_t whole = (interval.length + length / 2) / length * length;
    const size_t slip =
        std::max(whole, interval.length) - std::min(whole, interval.length);
    if (2 * slip <= prefix && d_repeats.resembles(view.x, prefix, interval.power))
        return {Span::symbol, length, prefix, window_zone(prefix)};
    return {};
}

// In noise, a prefix may seem to end early, and leave the last of its body over.
Span Finder::leftover(View&, const Interval& interval)
{
    const size_t prefix = d_history.prefix + interval.length;
    const bool fills = d_layout.declares(prefix) && !d_layout.declares(d_history.prefix);
    if (after_symbol() && interval.touches && fills && !levels().exact())
        return {Span::continuation, interval.length};
    return {};
}

Span Finder::piece(View&, const Interval& interval)
{
    const size_t length = interval.length;
    // The first and last symbols may be cut short. Those stay as they are.
    const bool last = !d_found && interval.closed && length == interval.end;
    const bool partial = (d_history.opening || last) &&
                         length < d_layout.longest_symbol() &&
                         !(d_history.burst && length + few >= p1_len);
    const bool beside =
        after_symbol() || (interval.touches && d_history.last != Span::foreign);
    if (beside && length <= longest_piece(d_layout) && !partial &&
        std::isfinite(interval.power) && !may_hide_symbols(interval))
        return {Span::piece, length, interval.touches ? d_found->span.prefix : 0};
    return {};
}

Span Finder::foreign(View&, const Interval& interval)
{
    return {Span::foreign, interval.length};
}

// What the rules share.

Span Finder::declared_symbol(View& view, size_t start, size_t prefix) const
{
    const size_t length = d_layout.fft_len() + prefix;
    if (!view.has(start + length))
        return {};
    const Levels found = d_repeats.symbol(view.x + start, prefix);
    return found ? Span{Span::symbol, length, prefix, 0, found} : Span();
}

// What lies between a symbol and silence. In noise, it may be the last of the body.
Span Finder::last_sound(size_t length) const
{
    const bool fills = length <= few && d_layout.declares(d_history.prefix + length);
    const bool fades = d_history.windowed && d_layout.declares(d_history.prefix);
    return {fills && !fades && !levels().exact() ? Span::continuation : Span::window,
            length};
}

size_t Finder::zeros_ahead(const View& view) const
{
    const size_t most =
        std::max({d_repeats.streak(), d_layout.longest_symbol(), zeros_at_once});
    return view.x[0] == sample() ? leading_zeros(view.x, std::min(view.size, most)) : 0;
}

// The first samples of a gentle window pass for more of the symbol before. They may be
// just that, so they stay, and the next prefix is the shorter.
size_t Finder::overrun() const
{
    const size_t beyond =
        d_history.prefix -
        std::min(d_history.prefix, d_layout.nearest_prefix(d_history.prefix));
    return d_history.windowed && 2 * beyond < d_layout.prefix() ? beyond : 0;
}

// Where a window, a filter or noise makes symbols hard to find, a stretch without any may
// be full of them.
bool Finder::may_hide_symbols(const Interval& interval) const
{
    const size_t length = interval.length;
    const bool preamble = d_preamble_len && length + few >= d_preamble_len &&
                          length <= d_preamble_len + longest_window(d_layout);
    if (preamble)
        return false;
    Levels near = d_found ? d_found->span.levels : levels();
    if (d_history.symbols)
        near.noise = std::min(near.noise, levels().noise);
    if (!near.only_rounded())
        return true;

    const auto odd = [&](size_t prefix, bool windowed) {
        return windowed || !d_layout.declares(prefix);
    };
    const bool hard = (after_symbol() && odd(d_history.prefix, d_history.windowed)) ||
                      (interval.touches && odd(d_found->span.prefix, d_found->span.fade));
    if (!d_history.locked())
        return length > d_layout.fft_len() && (hard || !near.exact());
    // Rounding or silence blurs a missed symbol's ends, and its place in the pattern.
    const size_t fft_len = d_layout.fft_len(), longest = d_layout.longest_symbol();
    const size_t count = !after_symbol() && length > longest + few ? 2 : 1;
    const bool fits = near.exact() && after_symbol()
                          ? length == fft_len + d_layout.prefix()
                          : length > count * fft_len && length <= count * longest + few;
    return hard && (fits || length > 2 * longest);
}

Finder::Interval Finder::interval_ahead(const View& view) const
{
    const size_t most = longest_piece(d_layout);
    const size_t end = d_found ? d_found->start : std::min(view.size, most + 1);
    const Levels& near = d_found && !after_symbol() ? d_found->span.levels : levels();
    const float level = near.quiet();
    size_t quiet = 0;
    while (quiet < end && std::norm(view.x[quiet]) <= level)
        quiet++;
    const size_t length = std::max<size_t>(until_silence(view, end, level), 1);
    const float power = energy(view.x, length) / length;
    return {end,
            quiet,
            length,
            power,
            near.power,
            d_found || end <= most,
            d_found && length == end};
}

// Where the first streak of quiet samples begins, or a shorter one that lasts to `end`.
size_t Finder::until_silence(const View& view, size_t end, float quiet) const
{
    const size_t streak = d_repeats.streak();
    for (size_t start = 0; start < end;) {
        size_t at = std::min(start + streak, end);
        while (at > start && std::norm(view.x[at - 1]) <= quiet)
            at--;
        if (at == start)
            return start;
        start = at;
    }
    return end;
}

bool Finder::silent(View& view) const
{
    const float quiet = d_repeats.levels().quiet();
    for (size_t at = 0; at < d_repeats.streak(); at++) {
        if (!view.has(at + 1))
            return d_history.burst || at > 0;
        if (!(std::norm(view.x[at]) <= quiet))
            return false;
    }
    return true;
}

void Finder::pass(const Span& span)
{
    if (span.kind == Span::symbol) {
        if (span.levels)
            d_repeats.learn(span.levels);
        // Empty symbols keep their places in the pattern.
        d_layout.skip(d_silence);
        const bool expected =
            after_symbol() && span.prefix + overrun() == d_layout.prefix();
        d_history.prefix = expected ? d_layout.prefix() : span.prefix;
        if (d_history.prefix == d_layout.prefix())
            d_layout.advance();
        else
            d_layout.follow(span.prefix);
        d_history.windowed = span.fade;
        d_history.symbols++;
        d_silence = 0;
        d_found.reset();
        d_searched = 0;
    } else if (span.kind == Span::continuation) {
        d_history.prefix += span.length;
        d_layout.follow(d_history.prefix);
    } else if (span.kind == Span::gap) {
        d_silence += span.length;
    } else if (span.kind == Span::foreign) {
        d_history.symbols = 0;
    }
    d_history.prolonged = span.kind == Span::continuation;
    if (span.kind != Span::continuation)
        d_history.last = span.kind == Span::window ? Span::gap : span.kind;
    d_history.opening = false;
    d_searched -= std::min(d_searched, span.length);
    d_searching = d_found.has_value();
    if (d_found)
        d_found->start -= span.length;
}

} // namespace gr::smoothofdm
