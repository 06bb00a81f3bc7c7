#pragma once

#include "smoother/search.h"

namespace gr::smoothofdm
{

/// Divides a stream into spans. It alone decides what is a symbol.
///
/// It tries the declared prefix at the expected place, and searches only when that fails.
class Finder
{
public:
    /// `layout` is the stream's own: the finder moves it through the pattern.
    explicit Finder(Layout& layout);

    /// The next span, which the caller must pass. After a symbol, its last fft_len
    /// samples must lie before the view. If the view is `final` there is always one.
    ///
    /// For a scheme that `fills_silence`, zeros in the place of a symbol are an empty
    /// one.
    Span next(View& view, bool fills_silence);

    bool after_symbol() const { return d_history.after_symbol(); }

    /// A stream may begin and end within a symbol. A burst has silence on both sides.
    void begin(bool burst);

    /// The input ends before the burst does.
    void cut_short() { d_history.burst = false; }

    /// Forgets what it has learnt of the signal too.
    void restart();

private:
    Span decide(View& view, bool fills_silence);
    Span as_expected(View& view, bool fills_silence);
    Span following(View& view);
    Span declared_symbol(View& view, size_t start, size_t prefix);
    size_t overrun() const;
    Span between(View& view, size_t end);
    size_t until_silence(const View& view, size_t end, float quiet) const;
    bool silent(View& view, size_t first) const;
    void pass(const Span& span);

    Layout& d_layout;
    Repeats d_repeats;
    History d_history;
    size_t d_silence = 0; ///< since the last symbol
    bool d_searching = false;
    size_t d_searched = 0;
    std::optional<Found> d_found;
};

} // namespace gr::smoothofdm
