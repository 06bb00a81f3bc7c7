#include "require.h"
#include <gnuradio/smoothofdm/joiner.h>

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

bool finite(const std::vector<sample>& x)
{
    return std::isfinite(energy(x.data(), x.size()));
}

} // namespace

Joiner::Joiner(Layout layout, std::shared_ptr<const Transition> transition)
    : Kernel(std::move(layout)), d_last_body(d_layout.fft_len())
{
    set_transition(std::move(transition));
}

void Joiner::set_transition(std::shared_ptr<const Transition> transition)
{
    require(transition != nullptr, "there is no transition");
    transition->check(d_layout);
    d_transition = std::move(transition);
    d_ending.assign(d_transition->width(), {});
    d_jump.resize(d_transition->width());
    d_weights.resize(d_transition->rank());
    d_total.resize(d_transition->rank());
    d_carry.assign(d_transition->rank(), {});
    if (d_past == Past::symbol)
        remember(d_last_body.data());
}

size_t Joiner::tail_len(size_t symbols) const
{
    const auto& prefixes = d_layout.prefixes();
    const size_t prefix = prefixes[(d_layout.place() + symbols) % prefixes.size()];
    return d_transition->recursive() ? 0 : d_transition->length(prefix);
}

void Joiner::restart()
{
    d_layout.rewind();
    fall_silent();
}

void Joiner::fall_silent()
{
    d_past = Past::silence;
    std::fill(d_ending.begin(), d_ending.end(), sample());
}

void Joiner::join(sample* symbol, bool last)
{
    const Transition& transition = *d_transition;
    const size_t fft_len = d_layout.fft_len(), width = transition.width();
    const sample* body = symbol + d_layout.prefix();

    // The prefix starts `prefix` samples before the periodic body does.
    const size_t first = (2 * fft_len - d_layout.prefix() - transition.lead) % fft_len;
    const size_t run = std::min(width, fft_len - first);
    subtract(d_ending.data(), body + first, run, d_jump.data());
    subtract(d_ending.data() + run, body, width - run, d_jump.data() + run);
    remember(body);

    if (transition.recursive()) {
        // NC-OFDM leaves a first symbol alone, and joins onto what was really sent.
        if (d_past == Past::symbol && mend(symbol))
            feed_back();
        else
            std::fill(d_carry.begin(), d_carry.end(), 0);
        if (last)
            std::copy_n(body, fft_len, d_last_body.begin());
    } else {
        if (last)
            std::copy_n(body, fft_len, d_last_body.begin());
        if (d_past != Past::unknown)
            mend(symbol);
    }
    d_past = Past::symbol;
    d_layout.advance();
}

void Joiner::skip()
{
    d_past = Past::unknown;
    d_layout.advance();
}

void Joiner::write_tail(sample* out)
{
    std::fill_n(out, tail_len(0), sample());
    d_jump = d_ending;
    if (d_past == Past::symbol)
        mend(out);
}

void Joiner::remember(const sample* body)
{
    const size_t lead = d_transition->lead;
    std::copy_n(body + d_layout.fft_len() - lead, lead, d_ending.begin());
    std::copy_n(body, d_ending.size() - lead, d_ending.begin() + lead);
}

// Adds the transition for d_jump. A jump that is not finite is left alone, so that a NaN
// never leaves its own symbol.
bool Joiner::mend(sample* out)
{
    const Transition& transition = *d_transition;
    if (!transition.rank()) {
        if (!finite(d_jump))
            return false;
        weighted_add(transition.fade.data(), d_jump.data(), d_jump.size(), out);
        return true;
    }
    transition.analysis.multiply(d_jump.data(), d_weights.data());
    if (!finite(d_weights))
        return false;
    if (transition.recursive()) {
        for (size_t i = 0; i < d_weights.size(); i++) {
            d_total[i] = d_carry[i] + std::complex<double>(d_weights[i]);
            d_weights[i] = sample(d_total[i]);
        }
    }
    transition.synthesis.at(d_layout.prefix()).multiply_add(d_weights.data(), out);
    return true;
}

void Joiner::feed_back()
{
    auto entry = d_transition->feedback.at(d_layout.prefix()).begin();
    for (auto& carry : d_carry) {
        carry = 0;
        for (const auto& weight : d_total)
            carry += *entry++ * weight;
    }
}

} // namespace gr::smoothofdm
