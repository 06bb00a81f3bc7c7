#include "smoother/finder.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

constexpr size_t zeros_at_once = 4096;

} // namespace

Finder::Finder(Layout& layout) : d_layout(layout), d_repeats(layout) {}

void Finder::begin(bool burst)
{
    d_history.burst = burst;
    d_history.last = burst ? Span::gap : Span::none;
    d_history.opening = true;
    d_silence = 0;
    d_searching = false;
    d_searched = 0;
    d_found.reset();
}

void Finder::restart()
{
    begin(false);
    d_repeats.forget();
    d_history.symbols = 0;
}

Span Finder::next(View& view, bool fills_silence)
{
    const Span span = decide(view, fills_silence);
    if (view.wanted)
        return {};
    pass(span);
    return span;
}

Span Finder::decide(View& view, bool fills_silence)
{
    if (!d_searching) {
        if (const Span span = as_expected(view, fills_silence); span.kind)
            return span;
        if (view.wanted)
            return {};
        d_searching = true;
    }
    if (d_found && !view.has(d_found->start + d_found->span.length) && view.final)
        d_found.reset();
    if (!d_found && !view.wanted)
        d_found = Search(d_layout, d_repeats, d_history, view).next(d_searched);
    if (view.wanted)
        return {};
    if (!d_found)
        return between(view, std::min(view.size, longest_piece(d_layout) + 1));
    if (d_found->start)
        return between(view, d_found->start);
    d_repeats.learn(d_found->levels);
    return d_found->span;
}

Span Finder::as_expected(View& view, bool fills_silence)
{
    const size_t prefix = d_layout.prefix(), length = d_layout.fft_len() + prefix;
    size_t zeros = 0;
    if (view.x[0] == sample()) {
        const size_t least = d_history.last == Span::gap ? few + 1 : d_repeats.streak();
        const size_t most = std::max({least, length, zeros_at_once});
        zeros = leading_zeros(view.x, std::min(view.size, most));
        if (fills_silence && after_symbol() && !d_history.burst &&
            view.has(std::min(zeros + 1, length)) && zeros >= length)
            return {Span::symbol, length, prefix};
        if (zeros >= least)
            return {Span::gap, zeros - few};
        view.has(zeros + 1);
    }
    if (after_symbol() && prefix)
        return silent(view, 0) ? Span() : following(view);
    if (d_history.opening || after_symbol()) {
        if (const Span span = declared_symbol(view, 0, prefix); span.kind)
            return span;
    }
    if (d_history.opening || d_history.last == Span::gap) {
        // The place in the pattern is unknown.
        for (size_t other : d_layout.prefixes()) {
            if (const Span span = declared_symbol(view, zeros, other); span.kind)
                return zeros ? Span{Span::gap, zeros} : span;
        }
    }
    return {};
}

// What comes straight after a symbol, unless it is silence.
Span Finder::following(View& view)
{
    const size_t prefix = d_layout.prefix(), fft_len = d_layout.fft_len(),
                 length = fft_len + prefix;
    const size_t telling = std::max(prefix, d_repeats.streak());
    const size_t more = d_repeats.continuation(view, telling);
    if (more == telling && view.has(length)) {
        // A training field may go on for a whole symbol, and then has no join there.
        const Levels& last = d_repeats.levels();
        const float noise = std::max(4 * last.noise, 1e-10f * last.power);
        if (distance(view.x - fft_len, view.x, length, d_layout.turn()) <= noise * length)
            return {Span::continuation, length};
    }
    if (const Span span = declared_symbol(view, 0, prefix); span.kind)
        return span;
    if (more)
        return {Span::continuation, more};
    for (size_t other : d_layout.prefixes()) {
        if (const Span span = other < prefix ? declared_symbol(view, 0, other) : Span();
            span.kind)
            return span;
    }

    const size_t reach = longest_window(d_layout) + d_repeats.streak();
    if (view.has(reach)) {
        const size_t loud = until_silence(view, reach, d_repeats.levels().quiet());
        if (loud && loud + d_repeats.streak() <= reach && finite(view.x, loud))
            return {Span::window, loud};
    }

    // Once a window is known, the end of the prefix is evidence enough.
    const size_t left = prefix - overrun();
    if (d_history.windowed && prefix < p1_len && view.has(fft_len + left) &&
        !view.wanted) {
        if (const auto levels = d_repeats.windowed_symbol(view.x, left)) {
            d_repeats.learn(*levels);
            const size_t fade = d_repeats.first_repeat(view.x, window_zone(left), left);
            return {Span::symbol, fft_len + left, left, fade};
        }
    }
    return {};
}

Span Finder::declared_symbol(View& view, size_t start, size_t prefix)
{
    const size_t length = d_layout.fft_len() + prefix;
    const auto levels = view.has(start + length)
                            ? d_repeats.symbol(view.x + start, prefix)
                            : std::nullopt;
    if (!levels || view.wanted)
        return {};
    if (!start)
        d_repeats.learn(*levels);
    return {Span::symbol, length, prefix};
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

// The first span of the `end` samples in which no symbol begins.
Span Finder::between(View& view, size_t end)
{
    const bool closed = d_found || end <= longest_piece(d_layout);
    const bool cut_off = !d_found && closed && !d_history.burst;
    const Levels& before = d_repeats.levels();
    const Levels& near = d_found && !after_symbol() ? d_found->levels : before;
    const float quiet = near.quiet();

    size_t silence = 0;
    while (silence < end && std::norm(view.x[silence]) <= quiet)
        silence++;
    if (silence == end || silence >= d_repeats.streak() ||
        (silence && d_history.last == Span::gap))
        return {Span::gap, silence};

    const size_t length = std::max<size_t>(until_silence(view, end, quiet), 1);
    const float power = energy(view.x, length) / length;
    const bool ends = length < end || (closed && !cut_off);
    const bool touches = d_found && length == end;
    if (after_symbol() && ends && !touches && length <= longest_window(d_layout) &&
        std::isfinite(power))
        return {Span::window, length};
    if (power < faint * near.power)
        return {Span::gap, length};

    // The first and last symbols may be cut short. Those stay as they are.
    const bool edge = d_history.opening || (!d_found && closed && length == end);
    const bool partial = edge && length < d_layout.longest_symbol() &&
                         !(d_history.burst && length + few >= p1_len);
    const bool beside = after_symbol() || (touches && d_history.last != Span::foreign);
    if (beside && length <= longest_piece(d_layout) && !partial && std::isfinite(power))
        return {Span::piece, length, touches ? d_found->span.prefix : 0};
    return {Span::foreign, length};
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

bool Finder::silent(View& view, size_t first) const
{
    const float quiet = d_repeats.levels().quiet();
    for (size_t at = first; at < first + d_repeats.streak(); at++) {
        if (!view.has(at + 1))
            return d_history.burst || at > first;
        if (!(std::norm(view.x[at]) <= quiet))
            return false;
    }
    return true;
}

void Finder::pass(const Span& span)
{
    if (span.kind == Span::symbol) {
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
    if (span.kind != Span::continuation)
        d_history.last = span.kind == Span::window ? Span::gap : span.kind;
    d_history.opening = false;
    d_searched -= std::min(d_searched, span.length);
    d_searching = d_found.has_value();
    if (d_found)
        d_found->start -= span.length;
}

} // namespace gr::smoothofdm
