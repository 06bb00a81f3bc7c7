#include "symbols/excerpts.h"

#include <algorithm>
#include <utility>

namespace gr::smoothofdm
{
namespace
{

// Reading an excerpt costs as much as smoothing some fifty million samples.
constexpr uint64_t shortest_wait = 1 << 23, longest_wait = 1 << 29;
constexpr size_t most_waiting = 4;

} // namespace

bool ExcerptRecorder::see(const sample* x, size_t n, bool foreign)
{
    // The first symbols end an excerpt of the noise that came before them.
    if (!foreign && !has_seen_symbols())
        complete();
    const bool begins = d_open.samples.empty() && d_position >= d_due[foreign];
    if (begins) {
        d_open = {{}, foreign, has_seen_symbols()};
        const uint64_t least = foreign ? 4 * d_length : shortest_wait;
        d_due[foreign] =
            d_position + std::clamp(3 * d_position, least, std::max(least, longest_wait));
    }
    if (begins || !d_open.samples.empty()) {
        if (!begins) {
            const size_t gap = std::min(d_silence, d_length / 32);
            d_open.samples.resize(std::min(d_open.samples.size() + gap, d_length));
        }
        const size_t count = std::min(n, d_length - d_open.samples.size());
        d_open.samples.insert(d_open.samples.end(), x, x + count);
        if (d_open.samples.size() == d_length)
            complete();
    }
    d_position += n;
    d_silence = 0;
    return !d_complete.empty();
}

std::deque<Excerpt> ExcerptRecorder::take(bool all)
{
    if (all)
        complete();
    return std::exchange(d_complete, {});
}

void ExcerptRecorder::complete()
{
    if (!d_open.samples.empty() && d_complete.size() < most_waiting)
        d_complete.push_back(std::move(d_open));
    d_open = {};
}

} // namespace gr::smoothofdm
