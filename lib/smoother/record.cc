#include "smoother/record.h"

#include <algorithm>

namespace gr::smoothofdm
{

Record::Record(size_t fft_len)
    : d_fft_len(fft_len), d_fft(2 * fft_len, false, InverseFft::estimated),
      d_segment(2 * fft_len), d_spectrum(2 * fft_len)
{
}

void Record::clear()
{
    d_given.clear();
    d_made.clear();
}

void Record::begin(const Outlet& outlet, bool silence)
{
    const size_t loose = outlet.loose();
    d_made.assign(loose + (silence ? d_fft_len : 0), sample());
    outlet.read_behind(d_made.data() + d_made.size() - loose, loose);
    d_given = d_made;
}

void Record::add(const sample* x, size_t n, const Outlet& outlet, size_t loose)
{
    d_given.insert(d_given.end(), x, x + n);
    d_made.resize(d_given.size());
    const size_t count = std::min(loose + n, d_made.size());
    outlet.read_behind(d_made.data() + d_made.size() - count, count);
}

bool Record::unchanged(size_t n) const
{
    return std::equal(d_made.end() - n, d_made.end(), last(n));
}

// The window's middle lies a quarter of the way into the prefix.
std::optional<Reading> Record::measure(size_t prefix, const StopBand& band)
{
    const size_t back = 2 * d_fft_len + prefix - prefix / 4;
    if (band.window.empty() || back > d_given.size())
        return {};
    const Reading reading{leakage(last(back), band),
                          leakage(d_made.data() + d_made.size() - back, band)};
    if (!std::isnormal(reading.before + reading.after))
        return {};
    return reading;
}

double Record::leakage(const sample* x, const StopBand& band)
{
    std::fill(d_segment.begin(), d_segment.end(), sample());
    weighted_add(band.window.data(), x, d_segment.size(), d_segment.data());
    d_fft.execute(d_segment.data(), d_spectrum.data());
    double total = 0;
    for (size_t i = 0; i < d_spectrum.size(); i++)
        total += band.weights[i] * std::norm(std::complex<double>(d_spectrum[i]));
    return total;
}

} // namespace gr::smoothofdm
