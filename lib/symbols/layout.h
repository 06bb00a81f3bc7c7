#pragma once

#include "arithmetic/vectors.h"

#include <vector>

namespace gr::smoothofdm
{

/// The declared shape of the symbols, and the place that a stream has reached in their
/// repeating pattern of prefixes.
class Layout
{
public:
    /// `offset` is in carrier spacings. `bandwidth` is the carriers' share of the bins.
    Layout(size_t fft_len, std::vector<size_t> prefixes, double offset, double bandwidth);

    size_t fft_len() const { return d_fft_len; }
    double offset() const { return d_offset; }
    double bandwidth() const { return d_bandwidth; }

    /// What a symbol is multiplied by from one period to the next.
    sample turn() const { return d_turn; }

    /// The different prefixes, the longest first.
    const std::vector<size_t>& prefixes() const { return d_distinct; }
    size_t longest_symbol() const { return d_fft_len + d_distinct.front(); }

    bool declares(size_t prefix) const { return nearest_prefix(prefix) == prefix; }

    /// The longest declared prefix within so many samples or, if none is, the shortest.
    size_t nearest_prefix(size_t samples) const
    {
        auto prefix = d_distinct.begin();
        while (*prefix > samples && prefix + 1 != d_distinct.end())
            prefix++;
        return *prefix;
    }

    /// The prefix of symbol `index` of the pattern.
    size_t prefix_of(size_t index) const { return d_pattern[index % d_pattern.size()]; }

    /// The samples in the pattern's first symbols, and the whole symbols in its first
    /// samples.
    size_t span(size_t symbols) const;
    size_t symbols_in(size_t samples) const;

    /// The prefix that the next symbol should have.
    size_t prefix() const { return d_pattern[d_place]; }

    void advance() { d_place = d_place + 1 < d_pattern.size() ? d_place + 1 : 0; }
    void rewind() { d_place = 0; }

    /// Moves past the whole symbols in so many samples.
    void skip(size_t samples)
    {
        if (samples)
            d_place = symbols_in(d_starts[d_place] + samples) % d_pattern.size();
    }

    /// Moves to just after a symbol with this prefix, if there is one.
    void follow(size_t prefix);

private:
    size_t d_fft_len;
    std::vector<size_t> d_pattern, d_distinct, d_starts;
    double d_offset, d_bandwidth;
    sample d_turn;
    size_t d_place = 0;
};

} // namespace gr::smoothofdm
