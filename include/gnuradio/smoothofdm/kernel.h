#pragma once

#include <gnuradio/smoothofdm/layout.h>
#include <gnuradio/smoothofdm/stream.h>

namespace gr::smoothofdm
{

/// Turns whole symbols into whole symbols, and carries its state from call to call.
/// Input and output must not overlap.
class Kernel
{
public:
    explicit Kernel(Layout layout) : d_layout(std::move(layout)) {}
    virtual ~Kernel() = default;

    const Layout& layout() const { return d_layout; }

    /// The samples that the next symbol takes and gives.
    virtual size_t input_len() const = 0;
    virtual size_t output_len() const = 0;

    /// The samples that would end a burst after so many more symbols.
    virtual size_t tail_len(size_t /* symbols */) const { return 0; }

    /// Processes as many symbols as fit both buffers.
    virtual Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) = 0;

    /// Writes the tail, then restarts. Returns its length.
    size_t finish(sample* out, size_t n_out);

    /// Returns to silence and to the start of the prefix pattern.
    virtual void restart() = 0;

protected:
    Layout d_layout;

private:
    virtual void write_tail(sample*) {}
};

} // namespace gr::smoothofdm
