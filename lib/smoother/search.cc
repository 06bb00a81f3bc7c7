#include "smoother/search.h"

namespace gr::smoothofdm
{
namespace
{

// A run of so many independent samples needs no second symbol to bear it out.
constexpr float beyond_doubt = 32;

constexpr size_t most_confirmations = 5;

} // namespace

Search::Search(const Layout& layout,
               const Repeats& repeats,
               const History& history,
               View& view)
    : d_layout(layout), d_repeats(repeats), d_history(history), d_view(view)
{
}

std::optional<Found> Search::next(size_t& position)
{
    if (!position && (d_history.after_symbol() || d_history.opening)) {
        if (const auto found = accept(d_repeats.run_ending(d_view, d_layout.prefix())))
            return found;
    }
    const size_t limit =
        longest_piece(d_layout) + longest_window(d_layout) + d_repeats.streak();
    while (!d_view.wanted) {
        const auto run = d_repeats.search(d_view, position, limit);
        if (const auto found = accept(run); found || !run)
            return found;
        if (!d_view.wanted)
            position = std::max(run->end, position + 1);
    }
    return {};
}

std::optional<Found> Search::accept(const std::optional<Run>& run)
{
    if (!run || d_view.wanted)
        return {};
    const Found found = place(*run);
    if (believed(*run, found) && !d_view.wanted)
        return found;
    return {};
}

// What lies beyond a declared prefix is left to be found as a continuation.
Found Search::place(const Run& run) const
{
    const size_t start = start_of_symbol(run), fade = run.first - start;
    const size_t total = run.end - start, declared = d_layout.nearest_prefix(total);
    const bool holds_declared = fade < declared && declared <= total;
    const size_t prefix = std::min(holds_declared ? declared : total, d_layout.fft_len());
    return {start,
            {Span::symbol,
             d_layout.fft_len() + prefix,
             prefix,
             fade ? std::clamp(fade, window_zone(prefix), prefix) : 0,
             run.levels}};
}

size_t Search::start_of_symbol(const Run& run) const
{
    const size_t sound = start_of_sound(run);
    if (sound == run.first)
        return sound;
    if (const auto start = after_window(run, sound))
        return *start;
    return after_loss(run).value_or(run.first);
}

// Before the run, if the transmitter's own window leads up to it from `sound` on.
std::optional<size_t> Search::after_window(const Run& run, size_t sound) const
{
    const size_t fade = run.first - sound;
    if (!finite(d_view.x + sound, fade))
        return {};
    if (d_layout.declares(run.end - sound))
        return sound;
    // At the opening, what comes before a whole prefix is the end of a symbol that was
    // cut. Between two bursts there may be two windows.
    const bool whole = d_layout.declares(run.end - run.first);
    const bool cut = d_history.opening && sound == 0;
    if (whole ? fade > few || cut : fade > 2 * longest_window(d_layout))
        return {};
    return sound;
}

// Where samples were lost, the rest of the prefix may lie in what is left before the run.
std::optional<size_t> Search::after_loss(const Run& run) const
{
    const size_t least = d_layout.prefixes().back(), length = run.end - run.first;
    const bool shortened =
        d_history.symbols && length < least && length != d_history.prefix;
    if (shortened && run.end >= least && finite(d_view.x + run.end - least, least))
        return run.end - least;
    return {};
}

// The first sample after the silence before a run, or one too far back for any window.
size_t Search::start_of_sound(const Run& run) const
{
    const size_t reach = d_layout.prefixes().front() + 2 * longest_window(d_layout);
    const float quiet = run.levels.quiet();
    size_t start = run.first;
    for (size_t at = start;
         at && start - at < d_repeats.streak() && run.first - start <= reach;
         at--) {
        if (!(std::norm(d_view.x[at - 1]) <= quiet))
            start = at - 1;
    }
    return start;
}

// Two objections, and then three grounds of which one is enough.
bool Search::believed(const Run& run, const Found& found)
{
    if (may_be_cut_off(found) ||
        !ends_cleanly(run, found, found.start + found.span.prefix))
        return false;
    return run.freedom >= beyond_doubt || likely(run, found) || borne_out(run, found);
}

// A symbol that the end of a stream cuts off looks like one with a shorter prefix.
bool Search::may_be_cut_off(const Found& found)
{
    const Span& span = found.span;
    const bool novel = !d_layout.declares(span.prefix) && span.prefix != d_history.prefix;
    return novel && (!d_history.burst || (d_history.opening && span.fade)) &&
           !d_view.has(found.start + span.length + 1);
}

// Nothing but silence lies between it and the last symbol, or the start.
bool Search::anchored(const Found& found) const
{
    const float silence = 2 * faint * found.span.levels.power * found.start;
    return d_history.last != Span::foreign && energy(d_view.x, found.start) <= silence;
}

// Its prefix, its place and the symbols before it leave little to chance.
bool Search::likely(const Run& run, const Found& found) const
{
    const bool declared = d_layout.declares(found.span.prefix);
    if (d_history.locked())
        return declared || anchored(found);
    const bool mostly_faded = 2 * (run.first - found.start) > found.span.prefix;
    return (declared || d_history.symbols) && !mostly_faded && anchored(found);
}

// Other signals have runs too: a single carrier repeats whenever its data do. So a run
// that comes out of nowhere must be followed by more symbols, or by silence.
bool Search::borne_out(const Run& run, const Found& found)
{
    const size_t fft_len = d_layout.fft_len(), length = run.end - run.first;
    const size_t total = run.end - found.start;
    const float power = run.levels.power;
    // If the input ends first, the run itself must leave no doubt.
    const bool exact =
        4 * d_repeats.exact(d_view.x + run.first, length, run.levels) >= 3 * length;

    std::vector<size_t> prefixes = d_layout.prefixes();
    prefixes.push_back(total);
    size_t end = found.start + fft_len +
                 (total > found.span.prefix + few ? total : found.span.prefix);
    const auto comes_next = [&](size_t prefix) {
        const size_t n = (3 * std::min(prefix, length) + 3) / 4;
        return n && d_view.has(end + prefix + fft_len) &&
               d_repeats.roughly(d_view.x + end + prefix - n, n, power) &&
               ends_cleanly(run, found, end + prefix);
    };

    // They must all fit in what may be held back.
    const size_t room =
        longest_piece(d_layout) - std::min(found.start, longest_piece(d_layout));
    const size_t most = d_history.locked() ? 1 : most_confirmations;
    for (size_t left = std::clamp<size_t>(room / d_layout.longest_symbol(), 1, most);
         left;
         left--) {
        if (!d_view.has(end + fft_len))
            return exact;
        if (energy(d_view.x + end, fft_len) < 10 * faint * power * fft_len)
            return true;
        // On average, a prefix that is one sample too long may pass as well.
        auto next = std::find_if(prefixes.begin(), prefixes.end(), [&](size_t prefix) {
            return comes_next(prefix) &&
                   d_repeats.exact(d_view.x + end + prefix - 1, 1, run.levels);
        });
        if (next == prefixes.end())
            next = std::find_if(prefixes.begin(), prefixes.end(), comes_next);
        if (next == prefixes.end())
            return exact && d_view.final && d_view.size < end + d_layout.longest_symbol();
        end += *next + fft_len;
    }
    return true;
}

// A window over the whole prefix, as in a smoothed signal, leaves too little to go by.
bool Search::ends_cleanly(const Run& run, const Found& found, size_t prefix_end) const
{
    const bool slight =
        !d_layout.declares(found.span.prefix) && run.freedom < beyond_doubt;
    if (d_history.locked() || !(found.span.fade || slight))
        return true;
    const size_t quarter = (d_layout.nearest_prefix(found.span.prefix) + 3) / 4;
    const size_t n = std::min(2 * quarter, prefix_end);
    return d_repeats.exact(d_view.x + prefix_end - n, n, run.levels) >=
           std::min(quarter, n);
}

} // namespace gr::smoothofdm
