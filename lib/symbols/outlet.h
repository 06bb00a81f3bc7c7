#pragma once

#include "arithmetic/vectors.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::smoothofdm
{

/// Where a stream writes. Samples go straight into the caller's buffer, and wait in a
/// queue for the next call if there is no room. The last few can be kept *loose*: they
/// stay back, so that what comes next may still add to them. Any number can be *held*
/// too, until it is known whether they may leave as they were written.
class Outlet
{
public:
    /// Begins a call, and ends it. `close` returns the samples that were delivered.
    void open(sample* out, size_t room);
    size_t close();

    /// Whether the caller's buffer will be filled by what has been written.
    bool full() const { return d_used + queued() >= d_room + back(); }

    size_t ready() const { return queued() - back(); }
    size_t loose() const { return d_loose; }
    size_t held() const { return d_held; }
    uint64_t claimed() const { return d_claimed; }

    /// Keeps so many samples loose from now on.
    void keep(size_t samples);

    /// Lets the loose samples go.
    void seal() { d_loose = 0; }

    /// Holds the loose samples and all that follow, and no others, until `release`.
    void hold();
    void release();

    void clear();

    /// Room for the next `n` samples, which is valid until the next claim.
    sample* claim(size_t n);

    /// Adds `x` to the `n` samples before the last `skip`. They must have been loose
    /// before those were claimed.
    void add_behind(const sample* x, size_t n, size_t skip = 0);

    /// Reads or replaces the last `n` samples, which must not have left.
    void read_behind(sample* x, size_t n) const;
    void replace_behind(const sample* x, size_t n);

private:
    size_t back() const { return std::max(d_loose, d_held); }
    size_t queued() const { return d_queue.size() - d_first; }
    void drain();

    sample* d_out = nullptr;
    size_t d_room = 0, d_used = 0;
    std::vector<sample> d_queue;
    size_t d_first = 0;
    uint64_t d_claimed = 0;
    size_t d_keep = 0, d_loose = 0, d_held = 0;
    bool d_holding = false;
};

} // namespace gr::smoothofdm
