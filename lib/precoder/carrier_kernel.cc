#include "precoder/carrier_kernel.h"
#include "arithmetic/require.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{

void Projection::check(const Layout& layout) const
{
    const auto has = [](const auto& matrices, size_t prefix, size_t rows, size_t cols) {
        const auto found = matrices.find(prefix);
        return found != matrices.end() && found->second.rows() == rows &&
               found->second.cols() == cols;
    };
    for (size_t bin : bins)
        require(bin < layout.fft_len(), "a carrier lies outside the vector");
    require(ending.cols() == bins.size(), "the analysis needs a column for each carrier");
    for (size_t prefix : layout.prefixes())
        require(has(opening, prefix, ending.rows(), bins.size()) &&
                    has(synthesis, prefix, bins.size(), ending.rows()),
                "each prefix needs factors of the same size as the ending's");
}

CarrierKernel::CarrierKernel(Layout layout, Projection projection)
    : SymbolStream(layout, excerpt_vectors * layout.fft_len()),
      d_projection(std::move(projection)), d_carriers(d_projection.bins.size())
{
    d_projection.check(d_layout);
}

void CarrierKernel::restart()
{
    flush();
    d_excerpts.restart();
}

void CarrierKernel::flush()
{
    d_layout.rewind();
    d_follows = false;
}

Progress CarrierKernel::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    const size_t fft_len = d_layout.fft_len();
    const size_t n = std::min(n_in, n_out) / fft_len * fft_len;
    const auto& bins = d_projection.bins;
    for (size_t at = 0; at < n; at += fft_len, d_layout.advance()) {
        std::copy_n(in + at, fft_len, out + at);
        show(in + at, fft_len);
        const bool sound = finite(in + at, fft_len);
        if (sound) {
            for (size_t k = 0; k < bins.size(); k++)
                d_carriers[k] = in[at + bins[k]];
            rewrite(d_carriers, d_layout.prefix(), d_follows);
            for (size_t k = 0; k < bins.size(); k++)
                out[at + bins[k]] = d_carriers[k];
        } else {
            d_faults |= non_finite;
        }
        d_follows = sound;
    }
    return {n, n, take_faults()};
}

} // namespace gr::smoothofdm
