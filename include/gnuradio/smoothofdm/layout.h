#pragma once

#include <cstddef>
#include <vector>

namespace gr::smoothofdm
{

using std::size_t;

/// Where symbols lie in a stream, and the place that a kernel has reached in the
/// repeating pattern of prefixes.
class Layout
{
public:
    Layout(size_t fft_len, std::vector<size_t> prefixes);

    size_t fft_len() const { return d_fft_len; }
    const std::vector<size_t>& prefixes() const { return d_prefixes; }

    /// The prefix of the next symbol, and its length with that prefix.
    size_t prefix() const { return d_prefixes[d_place]; }
    size_t symbol_len() const { return d_fft_len + prefix(); }

    size_t place() const { return d_place; }
    void advance() { d_place = d_place + 1 < d_prefixes.size() ? d_place + 1 : 0; }
    void rewind() { d_place = 0; }

private:
    size_t d_fft_len;
    std::vector<size_t> d_prefixes;
    size_t d_place = 0;
};

} // namespace gr::smoothofdm
