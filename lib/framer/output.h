#pragma once

#include "stream/stream.h"

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::smoothofdm::framing
{

/// Runs a stream into the caller's buffer, and makes a burst exactly as long as its tag
/// has promised. It counts samples.
class Output
{
public:
    void open(sample* target, size_t room);

    uint64_t delivered() const { return d_delivered; }
    unsigned take_faults() { return std::exchange(d_faults, 0); }

    /// What the stream gives from `signal_end` on is dropped. Zeros fill up to `end`.
    void promise(uint64_t signal_end, uint64_t end);
    void retract() { promise(UINT64_MAX, 0); }

    /// One call of the stream.
    Progress feed(Stream& stream, const sample* x, size_t n);

    /// Passes samples untouched. Returns how many there was room for.
    size_t copy(const sample* x, size_t n);

    /// Gives what the stream has ready. Returns whether there was room for it all.
    bool drain(Stream& stream);

    /// The same for a stream that has been flushed or closed, and then keeps the promise.
    bool finish(Stream& stream);

private:
    void advance(size_t n);

    sample* d_target = nullptr;
    size_t d_room = 0;
    uint64_t d_delivered = 0, d_signal_end = UINT64_MAX, d_end = 0;
    unsigned d_faults = 0;
    std::vector<sample> d_dropped = std::vector<sample>(1024);
};

} // namespace gr::smoothofdm::framing
