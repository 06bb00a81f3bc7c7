#pragma once

#include "arithmetic/vectors.h"

namespace gr::smoothofdm
{

/// What a stage met in its input, as bits. A stage may define higher ones of its own.
enum Fault : unsigned {
    non_finite = 1, ///< a NaN or an infinity
    foreign = 2,    ///< a stretch that is neither symbols nor quiet, and passed untouched
    short_prefix = 4,  ///< a prefix that the transition does not fit in
    own_window = 8,    ///< the transmitter's own window, which was undone
    filtered = 16,     ///< a short piece that is no symbol, which was filtered
    excerpt = 32,      ///< no fault: an excerpt of the input is waiting
    found_symbol = 64, ///< no fault either: there are symbols
};

/// What one call did, in complex samples.
struct Progress {
    size_t consumed = 0;
    size_t produced = 0;
    unsigned faults = 0;
};

/// A stage of the transmitter. It takes any number of samples and keeps its own state, so
/// its output does not depend on how the input is cut. Arrays, blocks and commands all
/// drive it through this interface.
class Stream
{
public:
    virtual ~Stream() = default;

    /// Gives what is ready, then takes input for as long as there is room for its output.
    /// With any input and any room, it takes or gives at least one sample. The two
    /// buffers must not overlap.
    virtual Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) = 0;

    /// The samples that `work` would give without more input.
    virtual size_t ready() const = 0;

    /// Whether it keeps samples back until more input comes, or until `flush`.
    virtual bool holding() const = 0;

    /// The input has ended, or pauses: everything that is held becomes ready, and nothing
    /// is added, so the output has come to `plain_len`. What follows starts from silence.
    virtual void flush() = 0;

    /// A burst begins. All before it has been flushed or closed.
    virtual void open_burst() {}

    /// The burst has ended: like `flush`, but its output grows to `burst_len`.
    virtual void close_burst() { flush(); }

    /// What the first `n_in` samples since a flush become, without a head or a tail. That
    /// is also where the next input sample lands in the output. Only a stream that
    /// changes the rate overrides it.
    virtual size_t plain_len(size_t n_in) const { return n_in; }

    /// The samples that a burst opened now would gain before its first.
    virtual size_t head_len() const { return 0; }

    /// The whole output of a burst of `n_in` samples, if it were opened now.
    virtual size_t burst_len(size_t n_in) const { return plain_len(n_in); }

    /// Forgets everything, samples too.
    virtual void restart() = 0;
};

} // namespace gr::smoothofdm
