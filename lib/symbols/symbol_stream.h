#pragma once

#include "stream/stream.h"
#include "symbols/excerpts.h"
#include "symbols/layout.h"

#include <utility>

namespace gr::smoothofdm
{

/// A stream that works on symbols, and reports what it met.
class SymbolStream : public Stream
{
public:
    /// The faults that no call has reported yet, as after `flush`.
    unsigned take_faults() { return std::exchange(d_faults, 0); }

    std::deque<Excerpt> take_excerpts(bool all) { return d_excerpts.take(all); }

protected:
    /// The length of an excerpt, where the input is vectors.
    static constexpr size_t excerpt_vectors = 32;

    SymbolStream(Layout layout, size_t excerpt_len)
        : d_layout(std::move(layout)), d_excerpts(excerpt_len)
    {
    }

    void show(const sample* x, size_t n, bool foreign = false)
    {
        if (d_excerpts.see(x, n, foreign))
            d_faults |= excerpt;
    }

    Layout d_layout;
    ExcerptRecorder d_excerpts;
    unsigned d_faults = 0;
};

} // namespace gr::smoothofdm
