#include <gnuradio/smoothofdm/finder.h>

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

// So many samples are too few to be a piece. So many zeros are held back too, since a
// rounded symbol may begin with them.
constexpr size_t few = 3;

// DVB-T2's P1 must fit in a piece, and must never pass for a window.
constexpr size_t p1_len = 2048;

// What has less than this share of the symbols' power is as good as silence.
constexpr float faint = 0.005f;

// A run of so many independent samples needs no second symbol to bear it out.
constexpr float beyond_doubt = 32;

constexpr size_t zeros_at_once = 4096;

} // namespace

Finder::Finder(Layout& layout)
    : d_layout(layout), d_repeats(layout),
      d_longest_window(std::min(2 * layout.prefixes().front(), p1_len / 2)),
      d_longest_piece(std::max(2 * layout.longest_symbol(), p1_len))
{
}

void Finder::begin(bool burst)
{
    d_burst = burst;
    d_last = burst ? Span::gap : Span::none;
    d_opening = true;
    d_searching = false;
    d_searched = 0;
    d_found.reset();
}

void Finder::restart()
{
    begin(false);
    d_repeats.forget();
    d_symbols = 0;
}

Span Finder::next(View& view)
{
    const Span span = decide(view);
    if (view.wanted)
        return {};
    pass(span);
    return span;
}

Span Finder::decide(View& view)
{
    if (!d_searching) {
        const size_t least = d_last == Span::gap ? few + 1 : d_repeats.streak();
        const size_t zeros =
            view.x[0] != sample()
                ? 0
                : leading_zeros(view.x,
                                std::min(view.size, std::max(least, zeros_at_once)));
        if (zeros >= least)
            return {Span::gap, zeros - few};
        view.has(zeros + 1);
        if (after_symbol() || d_opening) {
            if (const Span span = as_expected(view); span.kind)
                return span;
        }
        if (view.wanted)
            return {};
        d_searching = true;
    }
    if (d_found && !view.has(d_found->start + d_found->span.length))
        d_found.reset();
    if (!d_found && !view.wanted)
        d_found = search(view);
    if (view.wanted)
        return {};
    if (!d_found)
        return between(view, std::min(view.size, d_longest_piece + 1));
    if (d_found->start)
        return between(view, d_found->start);
    d_repeats.learn(d_found->texture);
    return d_found->span;
}

Span Finder::as_expected(View& view)
{
    const size_t prefix = d_layout.prefix(), fft_len = d_layout.fft_len();
    const size_t length = fft_len + prefix,
                 telling = std::max(prefix, d_repeats.streak());
    const bool follows = after_symbol() && prefix;
    if (follows && silent(view, 0))
        return {};

    const size_t more = follows ? d_repeats.continuation(view, telling) : 0;
    if (const auto texture =
            view.has(length) ? d_repeats.symbol(view.x, prefix) : std::nullopt) {
        const Texture& last = d_repeats.texture();
        const float noise = std::max(4 * last.noise, 1e-10f * last.power);
        if (more == telling &&
            distance(view.x - fft_len, view.x, length, d_layout.turn()) <= noise * length)
            return {Span::continuation, length};
        if (!view.wanted)
            d_repeats.learn(*texture);
        return {Span::symbol, length, prefix};
    }
    if (!follows)
        return {};

    // The first samples of a gentle window are much like a continuation.
    if (more && (!d_windowed || more > prefix / 4 + 1 || !d_layout.declares(d_prefix) ||
                 d_layout.declares(d_prefix + more)))
        return {Span::continuation, more};

    const size_t reach = d_longest_window / 2 + d_repeats.streak();
    if (view.has(reach)) {
        const size_t loud = until_silence(view, reach, d_repeats.texture().quiet());
        if (loud && loud + d_repeats.streak() <= reach && finite(view.x, loud))
            return {Span::window, loud};
    }

    // Once a window is known, the end of the prefix is evidence enough.
    if (d_windowed && prefix < p1_len && view.has(length) && !view.wanted) {
        if (const auto texture = d_repeats.windowed_symbol(view.x, prefix)) {
            d_repeats.learn(*texture);
            return {Span::symbol, length, prefix, true};
        }
    }
    return {};
}

std::optional<Finder::Found> Finder::search(View& view)
{
    const auto accept = [&](const std::optional<Run>& run) -> std::optional<Found> {
        if (!run || view.wanted)
            return {};
        const Found found = place(view, *run);
        if (believed(view, *run, found) && !view.wanted)
            return found;
        return {};
    };
    if (!d_searched && (after_symbol() || d_opening)) {
        if (const auto found = accept(d_repeats.run_ending(view, d_layout.prefix())))
            return found;
    }
    const size_t limit = d_longest_piece + d_longest_window / 2 + d_repeats.streak();
    while (!view.wanted) {
        const auto run = d_repeats.search(view, d_searched, limit);
        if (const auto found = accept(run); found || !run)
            return found;
        if (!view.wanted)
            d_searched = std::max(run->end, d_searched + 1);
    }
    return {};
}

// The symbol that a run stands for, with the transmitter's window if one leads up to it.
// What lies beyond a declared prefix is left to be found as a continuation.
Finder::Found Finder::place(const View& view, const Run& run) const
{
    const float quiet = run.texture.quiet();
    size_t start = run.first;
    for (size_t at = start;
         at && start - at < d_repeats.streak() &&
         run.first - start <= d_layout.prefixes().front() + d_longest_window;
         at--) {
        if (!(std::norm(view.x[at - 1]) <= quiet))
            start = at - 1;
    }
    size_t fade = run.first - start;
    const bool whole = d_layout.declares(run.end - run.first);
    const bool cut = d_opening && start == 0;
    const bool fills = d_layout.declares(run.end - start) && !(cut && whole && !d_burst);
    const bool slight = whole ? fade <= few && !cut : fade <= d_longest_window;
    if (fade && (fills || slight) && finite(view.x + start, fade)) {
        // Its first samples may be lost in the noise.
        for (size_t early = 1; !fills && early <= std::min(start, fade); early++) {
            if (d_layout.declares(run.end - start + early)) {
                start -= early;
                fade += early;
                break;
            }
        }
    } else {
        // Where samples were lost, the rest of the prefix may lie in what is left before
        // it.
        const size_t length = run.end - run.first, least = d_layout.prefixes().back();
        const bool shortened =
            d_symbols && length < least && length != d_prefix && run.end >= least;
        const bool borrows = shortened && fade && finite(view.x + run.end - least, least);
        start = borrows ? run.end - least : run.first;
        fade = run.first - start;
    }
    const size_t total = run.end - start, declared = d_layout.nearest_prefix(total);
    const size_t prefix = std::min(
        fade < declared && declared <= total ? declared : total, d_layout.fft_len());
    return {start,
            {Span::symbol, d_layout.fft_len() + prefix, prefix, fade > 0},
            run.texture};
}

// Other signals have runs too: a single carrier repeats whenever its data do. So a run
// that comes out of nowhere must be followed by more symbols, or by silence.
bool Finder::believed(View& view, const Run& run, const Found& found) const
{
    const bool locked = d_symbols > 1, declared = d_layout.declares(found.span.prefix);
    // A symbol that the end of the stream cuts off looks like one with a shorter prefix.
    if (!declared && !d_burst && found.span.prefix != d_prefix &&
        !view.has(found.start + found.span.length + 1))
        return false;
    // A window over the whole prefix leaves too little to go by, as in a smoothed signal.
    const bool doubted =
        !locked && (found.span.windowed || (!declared && run.freedom < beyond_doubt));
    const auto cleanly = [&](size_t start, size_t prefix) {
        const size_t quarter = (d_layout.nearest_prefix(prefix) + 3) / 4;
        const size_t end = start + prefix, n = std::min(2 * quarter, end);
        return !doubted ||
               d_repeats.exact(view.x + end - n, n, run.texture) >= std::min(quarter, n);
    };
    if (!cleanly(found.start, found.span.prefix))
        return false;
    // Nothing but silence lies between it and the last symbol, or the start.
    const float hush = 2 * faint * run.texture.power;
    const bool anchored =
        d_last != Span::foreign && energy(view.x, found.start) <= hush * found.start;
    const bool mostly_faded = 2 * (run.first - found.start) > found.span.prefix;
    const bool likely = (declared && (anchored || locked)) || (anchored && d_symbols);
    if (run.freedom >= beyond_doubt || (likely && (locked || !mostly_faded)))
        return true;

    if (doubted && !anchored && run.end - run.first < d_repeats.streak())
        return false;
    // If the input ends first, the run itself must leave no doubt.
    const size_t length = run.end - run.first;
    const bool exact =
        4 * d_repeats.exact(view.x + run.first, length, run.texture) >= 3 * length;

    const size_t fft_len = d_layout.fft_len(), total = run.end - found.start;
    const size_t room = (d_longest_piece - std::min(found.start, d_longest_piece)) /
                        d_layout.longest_symbol();
    std::vector<size_t> prefixes = d_layout.prefixes();
    prefixes.push_back(total);
    size_t end = found.start + fft_len +
                 (total > found.span.prefix + few ? total : found.span.prefix);
    for (size_t left = locked ? 1 : std::clamp<size_t>(room, 1, 5); left; left--) {
        if (!view.has(end + fft_len))
            return exact;
        if (energy(view.x + end, fft_len) < 10 * faint * run.texture.power * fft_len)
            return true;
        const auto next =
            std::find_if(prefixes.begin(), prefixes.end(), [&](size_t prefix) {
                const size_t n = (3 * std::min(prefix, run.end - run.first) + 3) / 4;
                return n && view.has(end + prefix + fft_len) &&
                       d_repeats.roughly(
                           view.x + end + prefix - n, n, run.texture.power) &&
                       cleanly(end, prefix);
            });
        if (next == prefixes.end())
            return exact && view.final && view.size < end + d_layout.longest_symbol();
        end += *next + fft_len;
    }
    return true;
}

// The first span of the `end` samples in which no symbol begins.
Span Finder::between(View& view, size_t end)
{
    const bool closed = d_found || end <= d_longest_piece;
    const bool cut_off = !d_found && closed && !d_burst;
    const Texture& before = d_repeats.texture();
    const Texture& near = d_found && !after_symbol() ? d_found->texture : before;
    const float quiet = near.quiet();

    size_t hush = 0;
    while (hush < end && std::norm(view.x[hush]) <= quiet)
        hush++;
    if (hush == end || hush >= d_repeats.streak() || (hush && d_last == Span::gap))
        return {Span::gap, hush};

    const size_t length = std::max<size_t>(until_silence(view, end, quiet), 1);
    const float power = energy(view.x, length) / length;
    const bool ends = length < end || (closed && !cut_off);
    const bool touches = d_found && length == end;
    if (after_symbol() && ends && !touches && length <= d_longest_window / 2 &&
        std::isfinite(power))
        return {Span::window, length};
    if (power < faint * near.power)
        return {Span::gap, length};

    // The first and last symbols may be cut short. Those stay as they are.
    const bool edge = d_opening || (!d_found && closed && length == end);
    const bool partial = edge && length < d_layout.longest_symbol() &&
                         !(d_burst && length + few >= p1_len);
    const bool beside = after_symbol() || (touches && d_last != Span::foreign);
    if (beside && length <= d_longest_piece && !partial && std::isfinite(power))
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
    const float quiet = d_repeats.texture().quiet();
    for (size_t at = first; at < first + d_repeats.streak(); at++) {
        if (!view.has(at + 1))
            return d_burst || at > first;
        if (!(std::norm(view.x[at]) <= quiet))
            return false;
    }
    return true;
}

void Finder::pass(const Span& span)
{
    if (span.kind == Span::symbol) {
        if (span.prefix == d_layout.prefix())
            d_layout.advance();
        else
            d_layout.follow(span.prefix);
        d_prefix = span.prefix;
        d_windowed = span.windowed;
        d_symbols++;
        d_found.reset();
        d_searched = 0;
    } else if (span.kind == Span::continuation) {
        d_prefix += span.length;
        d_layout.follow(d_prefix);
    } else if (span.kind == Span::foreign) {
        d_symbols = 0;
    }
    d_last = span.kind == Span::continuation ? Span::symbol
             : span.kind == Span::window     ? Span::gap
                                             : span.kind;
    d_opening = false;
    d_searched -= std::min(d_searched, span.length);
    d_searching = d_found.has_value();
    if (d_found)
        d_found->start -= span.length;
}

} // namespace gr::smoothofdm
