#include "require.h"
#include <gnuradio/smoothofdm/layout.h>

#include <limits>

namespace gr::smoothofdm
{

Layout::Layout(size_t fft_len, std::vector<size_t> prefixes)
    : d_fft_len(fft_len), d_prefixes(std::move(prefixes))
{
    require(fft_len > 0 && fft_len <= size_t(std::numeric_limits<int>::max()),
            "fft_len must be positive, and fit an int");
    require(!d_prefixes.empty(), "the pattern of prefixes is empty");
    for (size_t prefix : d_prefixes)
        require(prefix <= fft_len, "a prefix is longer than the FFT");
}

} // namespace gr::smoothofdm
