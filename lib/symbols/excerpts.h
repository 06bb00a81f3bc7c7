#pragma once

#include "arithmetic/vectors.h"

#include <cstdint>
#include <deque>
#include <vector>

namespace gr::smoothofdm
{

/// A stretch of a stream's input, for its user to compare with the numerology.
struct Excerpt {
    std::vector<sample> samples;
    bool foreign = false; ///< it begins with samples that are no symbols
    bool late = false;    ///< symbols came before it
};

/// Keeps excerpts: of the first symbols, of the first samples that are none, and of each
/// kind again at ever longer intervals.
class ExcerptRecorder
{
public:
    explicit ExcerptRecorder(size_t length) : d_length(length) {}

    /// Takes the next samples. Returns whether an excerpt is waiting.
    bool see(const sample* x, size_t n, bool foreign);

    /// Takes silence, of which only enough is kept to part two bursts.
    void see_silence(size_t n) { d_silence += n; }

    bool has_seen_symbols() const { return d_due[0]; }

    /// Hands over the complete excerpts and, if `all`, the one in progress too.
    std::deque<Excerpt> take(bool all);

    void restart() { *this = ExcerptRecorder(d_length); }

private:
    void complete();

    size_t d_length;
    uint64_t d_position = 0;
    uint64_t d_due[2] = {}; ///< for symbols, and for foreign samples
    size_t d_silence = 0;   ///< since the last samples
    Excerpt d_open;
    std::deque<Excerpt> d_complete;
};

} // namespace gr::smoothofdm
