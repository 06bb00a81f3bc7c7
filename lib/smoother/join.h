// What the start of a symbol shows of the transmitter that made it.
#pragma once

#include "smoother/span.h"

namespace gr::smoothofdm
{

struct Join {
    enum Look {
        exact, ///< the whole prefix repeats, with next to no noise, and the signal jumps
        plain, ///< the same in noise, which may hide a weak filter
        seamless, ///< the whole prefix repeats, and there is no jump, as after NC
        windowed, ///< it fades from the symbol before, or from silence, to this one
        shaped,   ///< it has some other shape: a filter's or a scheme's work
        noisy,    ///< it repeats so roughly that some symbols like it would be missed
        unclear,  ///< what came before is unknown, or this span is no symbol
        looks,
    };

    Look look = unclear;
    bool inner = false; ///< a symbol lies on both sides
    bool rough = false; ///< it is plain, but only to within some noise
    bool whole = true;  ///< the whole prefix repeats, if there is one
    size_t window = 0;  ///< the samples that do not
    size_t late = 0; ///< how many of the span's samples may belong to the symbol before
    float ends = 0, middle = 0; ///< the mismatch in those parts of a plain one's prefix
    bool surely_late = false;   ///< they do, by the stream's start or by their values
};

/// Looks at each join of a stream.
///
/// A window or a filter may reach back into the symbol before. The finder then puts the
/// join too early, and a transition there would change that symbol's body. So where the
/// samples leave doubt, the join is moved later, which costs only some of the prefix.
class JoinReader
{
public:
    explicit JoinReader(const Layout& layout) : d_layout(layout) {}

    /// A stream or a burst begins, most likely with the first sample of a symbol.
    void begin();

    /// Takes every span, which begins at `x`. After a symbol, its body lies before `x`.
    Join read(const Span& span, const sample* x, Span::Kind before, const Levels& levels);

    /// Takes one without a look.
    void skip(const Span& span) { d_position += span.length; }

    /// Whether the joins lie where the finder puts them, so far.
    bool settled() const { return !d_early; }

private:
    Join
    examine(const Span& span, const sample* x, Span::Kind before, const Levels& levels);
    size_t to_grid(size_t reach);

    const Layout& d_layout;
    size_t d_position = 0;
    size_t d_late = 0;     ///< how early the last symbol surely began, and so ends
    bool d_on_grid = true; ///< the symbols still lie where that start puts them
    bool d_early = false;  ///< a window has begun before its join there
};

} // namespace gr::smoothofdm
