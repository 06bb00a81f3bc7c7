#include "symbols/layout.h"
#include "arithmetic/require.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace gr::smoothofdm
{

Layout::Layout(size_t fft_len,
               std::vector<size_t> prefixes,
               double offset,
               double bandwidth)
    : d_fft_len(fft_len), d_pattern(std::move(prefixes)), d_starts{0}, d_offset(offset),
      d_bandwidth(bandwidth)
{
    require(fft_len > 0 && fft_len <= size_t(std::numeric_limits<int>::max()),
            "fft_len must be positive, and fit an int");
    require(!d_pattern.empty(), "the pattern of prefixes is empty");
    require(std::isfinite(offset), "the offset must be finite");
    require(0 < bandwidth && bandwidth <= 1, "the bandwidth must be a share of the bins");
    for (size_t prefix : d_pattern) {
        require(prefix <= fft_len, "a prefix is longer than the FFT");
        d_starts.push_back(d_starts.back() + fft_len + prefix);
    }
    const std::set<size_t> distinct(d_pattern.begin(), d_pattern.end());
    d_distinct.assign(distinct.rbegin(), distinct.rend());

    // Half a spacing negates a symbol exactly.
    const double turns = std::remainder(offset, 1);
    d_turn = std::abs(turns) == 0.5 ? -1 : sample(std::polar(1.0, 2 * M_PI * turns));
}

size_t Layout::span(size_t symbols) const
{
    const size_t count = d_pattern.size();
    return symbols / count * d_starts.back() + d_starts[symbols % count];
}

size_t Layout::symbols_in(size_t samples) const
{
    const size_t period = d_starts.back();
    const auto after =
        std::upper_bound(d_starts.begin(), d_starts.end(), samples % period);
    return samples / period * d_pattern.size() + (after - d_starts.begin() - 1);
}

void Layout::follow(size_t prefix)
{
    const auto found = std::find(d_pattern.begin(), d_pattern.end(), prefix);
    if (found != d_pattern.end()) {
        d_place = found - d_pattern.begin();
        advance();
    }
}

} // namespace gr::smoothofdm
