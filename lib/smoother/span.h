// What a stream's input is divided into, and the sizes that tell those kinds apart.
#pragma once

#include "smoother/repeats.h"

#include <algorithm>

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
    size_t prefix = 0; ///< a symbol's or, for a piece, that of the symbol after it
    size_t fade = 0;   ///< how much of its prefix may be the transmitter's own window
    Levels levels{};   ///< a symbol's, unless it is empty
};

/// What the spans so far say of the next.
struct History {
    bool burst = false;  ///< it has silence on both sides, where a stream may be cut off
    bool opening = true; ///< no span has passed yet
    Span::Kind last = Span::none;
    size_t prefix = 0;      ///< of the last symbol, with its continuation
    bool windowed = false;  ///< that symbol
    bool prolonged = false; ///< the last span was a continuation
    size_t symbols = 0;     ///< since the last foreign span

    bool after_symbol() const { return last == Span::symbol; }
    bool locked() const { return symbols > 1; }
};

/// So many samples are too few to be a piece. So many zeros are held back too, since a
/// rounded symbol may begin with them.
constexpr size_t few = 3;

/// DVB-T2's P1 must fit in a piece, and must never pass for a window.
constexpr size_t p1_len = 2048;

/// What has less than this share of the symbols' power is as good as silence.
constexpr float faint = 0.005f;

inline size_t longest_window(const Layout& layout)
{
    return std::min(layout.prefixes().front(), p1_len / 4);
}

/// The part of a prefix in which a window is undone. The rest is left, since rounded
/// samples may put the symbol a little late, and the rest is then its body.
inline size_t window_zone(size_t prefix) { return prefix - prefix / 4; }

inline size_t longest_piece(const Layout& layout)
{
    return std::max(2 * layout.longest_symbol(), p1_len);
}

} // namespace gr::smoothofdm
