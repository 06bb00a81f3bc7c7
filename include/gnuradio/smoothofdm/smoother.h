#pragma once

#include <gnuradio/smoothofdm/joiner.h>
#include <gnuradio/smoothofdm/prefix_check.h>

namespace gr::smoothofdm
{

/// Plain CP-OFDM samples in, smoothed samples out. Anything else passes untouched.
class Smoother : public Joiner
{
public:
    Smoother(Layout layout, std::shared_ptr<const Transition> transition);

    size_t input_len() const override { return output_len(); }
    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    void restart() override;

private:
    size_t max_doubt() const { return 2 * layout().prefixes().size() + 2; }
    bool opens_badly(const sample* in, size_t n) const;

    PrefixCheck d_check;
    bool d_opening = true;
    // One foreign symbol may be damage. Another soon after it is a foreign stream, in
    // which a few symbols line up by chance and must stay untouched too.
    size_t d_wary = 0;  ///< good symbols until the last foreign one is forgotten
    size_t d_doubt = 0; ///< good symbols until smoothing resumes
    float d_doubted_power = 0;
};

} // namespace gr::smoothofdm
