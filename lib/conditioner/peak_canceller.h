#pragma once

#include "conditioner/pulse.h"

namespace gr::smoothofdm::conditioning
{

/// How the envelope is found: not at all, with the shorter filter, or with the longer.
enum class Search { none, rough, fine };

/// Brings the envelope down to 1, by subtracting a pulse at each peak. A pulse can lift a
/// neighbour over the limit, so several rounds follow each other along the signal. Each
/// looks only at the cells where the pulses since the last look could have done that.
class PeakCanceller
{
public:
    /// The caller may read `kept` samples further back than `lag`.
    PeakCanceller(const Interpolators& filters, Pulse pulse, ptrdiff_t kept);

    /// This step. Write the input here, and read the output `lag` earlier.
    sample* signal() { return d_envelope.whole(); }
    ptrdiff_t lag() const { return d_lag; }

    void set_search(Search search);

    /// Works on the step. `on` is 0 where `signal` is silent and must stay so.
    void run(const uint8_t* on);

    /// What the rounds left in a cell of the output: its highest peak, and at least 1.
    float height(ptrdiff_t cell);

    void advance();
    void restart();

private:
    /// Returns the height of the pulse, or more if it was not the stored one.
    float cancel(const Peak& peak, const uint8_t* on);
    void look_at(ptrdiff_t first, const uint8_t* on);
    float& slack(ptrdiff_t first) { return d_slack.now()[first / cell_len]; }

    Pulse d_pulse;
    bool d_searches = true;
    ptrdiff_t d_margin; ///< how far the interpolation trails the input
    ptrdiff_t d_spread; ///< how far from its peak's cell a pulse changes the envelope
    ptrdiff_t d_stride; ///< between two rounds
    ptrdiff_t d_lag;
    Envelope d_envelope;
    Track<float> d_slack; ///< how far each cell is known to lie below 1; if not, negative
    std::vector<float>
        d_tails; ///< the most that a pulse of height 1 adds to the cells round it
};

} // namespace gr::smoothofdm::conditioning
