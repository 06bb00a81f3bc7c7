#pragma once

#include <gnuradio/smoothofdm/layout.h>
#include <gnuradio/smoothofdm/vectors.h>

namespace gr::smoothofdm
{

/// Tells symbols of a layout from other samples, by whether the prefix repeats the end.
/// It learns the level and the noise of the stream, so that neither silence nor the noise
/// of an 8-bit recording counts as a mismatch.
class PrefixCheck
{
public:
    /// `power` is the mean over the symbol.
    bool matches(const sample* symbol, const Layout& layout, float power);

private:
    float d_level = 0;
    float d_noise = 0;
};

} // namespace gr::smoothofdm
