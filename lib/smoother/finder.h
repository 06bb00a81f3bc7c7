#pragma once

#include "smoother/search.h"

#include <new>

namespace gr::smoothofdm
{

/// Divides a stream into spans. It alone decides what is a symbol.
///
/// Each state has a list of rules, and the first that gives a span decides. The lists
/// stand together at the top of finder.cc.
class Finder
{
public:
    /// `layout` is the stream's own: the finder moves it through the pattern.
    Finder(Layout& layout, size_t preamble_len);

    /// The next span, which the caller must pass. After a symbol, its last fft_len
    /// samples must lie before the view. If the view is `final` there is always one.
    ///
    /// For a scheme that `fills_silence`, zeros in the place of a symbol are an empty
    /// one.
    Span next(View& view, bool fills_silence);

    bool after_symbol() const { return d_history.after_symbol(); }

    /// Whether the span that is being decided begins with silence, after a symbol.
    bool fell_silent() const { return d_fell_silent; }

    /// Those of the last symbol, with the noise of the last few.
    const Levels& levels() const { return d_repeats.levels(); }

    /// A stream may begin and end within a symbol. A burst has silence on both sides.
    void begin(bool burst);

    /// The input ends before the burst does.
    void cut_short() { d_history.burst = false; }

    /// Forgets what it has learnt of the signal too.
    void restart();

private:
    /// What lies before the next symbol that a search has found, or as far as it looked.
    struct Interval {
        size_t end;    ///< of all of it
        size_t quiet;  ///< how many of its first samples are
        size_t length; ///< up to the first silence
        float power;   ///< of those samples
        float near;    ///< the power of the symbols beside it
        bool closed;   ///< by a symbol, or by the end of the input
        bool touches;  ///< those samples reach the symbol
    };

    // The states.
    Span at_opening(View& view);
    Span behind_symbol(View& view);
    Span behind_gap(View& view);
    Span behind_other(View& view);
    Span searching(View& view);

    // The rules that need no search.
    Span rest_of_prefix(View& view);
    Span empty_symbol(View& view);
    Span zeros(View& view);
    Span repeated_symbol(View& view);
    Span expected_symbol(View& view);
    Span longer_prefix(View& view);
    Span shorter_prefix(View& view);
    Span any_prefix(View& view);
    Span fade_out(View& view);
    Span known_window(View& view);

    // The rules for an interval.
    Span silence(View& view, const Interval& interval);
    Span stub(View& view, const Interval& interval);
    Span faint_sound(View& view, const Interval& interval);
    Span spoilt_symbol(View& view, const Interval& interval);
    Span leftover(View& view, const Interval& interval);
    Span piece(View& view, const Interval& interval);
    Span foreign(View& view, const Interval& interval);

    template <auto... rules, typename... Arguments>
    Span first_of(Arguments&... arguments)
    {
        Span span;
        // Each is made in place. A copy of what has just been written stalls the
        // processor.
        (void)((new (&span) Span((this->*rules)(arguments...)))->kind || ...);
        return span;
    }

    Span declared_symbol(View& view, size_t start, size_t prefix) const;
    Span last_sound(size_t length) const;
    size_t zeros_ahead(const View& view) const;
    size_t overrun() const;
    bool may_hide_symbols(const Interval& interval) const;
    Interval interval_ahead(const View& view) const;
    size_t until_silence(const View& view, size_t end, float quiet) const;
    bool silent(View& view) const;
    void pass(const Span& span);

    Layout& d_layout;
    Repeats d_repeats;
    size_t d_preamble_len;
    History d_history;
    bool d_fills_silence = false;
    size_t d_silence = 0; ///< since the last symbol
    bool d_searching = false, d_fell_silent = false;
    size_t d_searched = 0;
    std::optional<Found> d_found;
};

} // namespace gr::smoothofdm
