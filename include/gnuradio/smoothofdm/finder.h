#pragma once

#include <gnuradio/smoothofdm/repeats.h>

namespace gr::smoothofdm
{

/// What the next samples of a stream are.
struct Span {
    enum Kind {
        none,         ///< nothing has been seen, or nothing can be said yet
        symbol,       ///< a prefix and a body
        continuation, ///< more of the last symbol, whose prefix is so the longer
        gap,          ///< silence, or what is next to it
        window,       ///< the transmitter's own fade, after a last symbol
        piece,        ///< a short stretch beside a symbol, which is no symbol itself
        foreign,      ///< anything else
    };

    Kind kind = none;
    size_t length = 0;
    size_t prefix = 0;     ///< a symbol's or, for a piece, that of the symbol after it
    bool windowed = false; ///< the start of the symbol's prefix is the transmitter's fade
};

/// Divides a stream into spans. It alone decides what is a symbol.
///
/// It tries the declared prefix at the expected place, and searches only when that fails.
class Finder
{
public:
    /// `layout` is the stream's own: the finder moves it through the pattern.
    explicit Finder(Layout& layout);

    /// Anything longer that is no symbol is foreign.
    size_t longest_piece() const { return d_longest_piece; }

    /// The next span, which the caller must pass. After a symbol, its last fft_len
    /// samples must lie before the view. If the view is `final` there is always one.
    Span next(View& view);

    bool after_symbol() const { return d_last == Span::symbol; }

    /// A stream may begin and end within a symbol. A burst has silence on both sides.
    void begin(bool burst);

    /// The input ends before the burst does.
    void cut_short() { d_burst = false; }

    /// Forgets what it has learnt of the signal too.
    void restart();

private:
    struct Found {
        size_t start;
        Span span;
        Texture texture;
    };

    Span decide(View& view);
    Span as_expected(View& view);
    std::optional<Found> search(View& view);
    Found place(const View& view, const Run& run) const;
    bool believed(View& view, const Run& run, const Found& found) const;
    Span between(View& view, size_t end);
    size_t until_silence(const View& view, size_t end, float quiet) const;
    bool silent(View& view, size_t first) const;
    void pass(const Span& span);

    Layout& d_layout;
    Repeats d_repeats;
    size_t d_longest_window, d_longest_piece;

    bool d_burst = false;
    Span::Kind d_last = Span::none;
    bool d_opening = true;
    size_t d_prefix = 0;     ///< of the last symbol, with its continuation
    bool d_windowed = false; ///< that symbol
    size_t d_symbols = 0;    ///< since the last foreign span
    bool d_searching = false;
    size_t d_searched = 0;
    std::optional<Found> d_found;
};

} // namespace gr::smoothofdm
