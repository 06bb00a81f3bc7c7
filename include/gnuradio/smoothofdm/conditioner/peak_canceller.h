#pragma once

#include <gnuradio/smoothofdm/conditioner/pulse.h>

namespace gr::smoothofdm::conditioning
{

/// Brings the envelope down to 1, by subtracting a pulse at each peak. A pulse can lift a
/// neighbour over the limit, so several rounds follow each other along the signal. Each
/// looks only at the cells that changed since the one before.
class PeakCanceller
{
public:
    /// The caller may read `kept` samples further back than `lag`.
    PeakCanceller(const Interpolators& filters, Pulse pulse, ptrdiff_t kept);

    /// This step. Write the input here, and read the output `lag` earlier.
    sample* signal() { return d_envelope.whole(); }
    ptrdiff_t lag() const { return d_lag; }

    /// Works on the step. `on` is 0 where `signal` is silent and must stay so.
    void run(const uint8_t* on);

    /// What the rounds left in a cell of the output: its highest peak, and at least 1.
    float height(ptrdiff_t cell);

    void advance();
    void restart();

private:
    void cancel(const Peak& peak, const uint8_t* on);
    uint8_t& changed(ptrdiff_t first) { return d_changed.now()[first / cell_len]; }

    Pulse d_pulse;
    ptrdiff_t d_margin; ///< how far the interpolation trails the input
    ptrdiff_t d_spread; ///< how far from its peak's cell a pulse changes the envelope
    ptrdiff_t d_stride; ///< between two rounds
    ptrdiff_t d_lag;
    Envelope d_envelope;
    Track<uint8_t> d_changed;
};

} // namespace gr::smoothofdm::conditioning
