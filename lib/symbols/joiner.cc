#include "symbols/joiner.h"
#include "arithmetic/require.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{

Joiner::Joiner(Layout layout,
               std::shared_ptr<const Transition> transition,
               size_t excerpt_len,
               size_t least_loose)
    : SymbolStream(std::move(layout), excerpt_len), d_least_loose(least_loose),
      d_last_body(d_layout.fft_len())
{
    set_transition(std::move(transition));
}

void Joiner::set_transition(std::shared_ptr<const Transition> transition)
{
    require(transition != nullptr, "there is no transition");
    transition->check(d_layout);
    d_next = std::move(transition);
    const bool untouched = d_outlet.claimed() == d_burst_start;
    if (untouched || d_next->head.rows() <= d_outlet.loose())
        adopt();
    else
        d_outlet.keep(std::max({d_next->head.rows(), head_len(), d_least_loose}));
}

void Joiner::adopt_if_due()
{
    if (d_next && d_next->head.rows() <= d_outlet.loose())
        adopt();
}

void Joiner::adopt()
{
    on_change(*d_next);
    d_transition = std::exchange(d_next, nullptr);
    d_outlet.keep(std::max(head_len(), d_transition->filter.empty() ? 0 : d_least_loose));
    d_head.resize(head_len());
    d_ending.assign(d_transition->width(), {});
    d_jump.resize(d_transition->width());
    d_weights.resize(d_transition->rank());
    d_total.resize(d_transition->rank());
    d_carry.assign(d_transition->rank(), {});
    if (d_follows)
        remember(d_last_body.data());
}

size_t Joiner::tail_len(size_t plain) const
{
    const size_t prefix = d_layout.prefix_of(d_layout.symbols_in(plain));
    return d_transition->recursive() ? 0 : d_transition->length(prefix);
}

size_t Joiner::burst_len(size_t n_in) const
{
    const size_t plain = plain_len(n_in);
    return head_len() + plain + tail_len(plain);
}

void Joiner::open_burst()
{
    d_burst_start = d_outlet.claimed();
    std::fill_n(d_outlet.claim(head_len()), head_len(), sample());
}

void Joiner::close_burst()
{
    const size_t written = d_outlet.claimed() - d_burst_start;
    const size_t length = tail_len(written - std::min(written, head_len()));
    fall_silent();
    sample* tail = d_outlet.claim(length);
    std::fill_n(tail, length, sample());
    spend_overhang(tail, length);
    Joiner::flush();
}

void Joiner::flush()
{
    break_off();
    d_overhang.clear();
    d_layout.rewind();
    d_outlet.seal();
    d_burst_start = d_outlet.claimed();
    if (d_next)
        adopt();
}

void Joiner::restart()
{
    Joiner::flush();
    d_outlet.clear();
    d_excerpts.restart();
    d_faults = 0;
}

sample* Joiner::claim_symbol(size_t prefix)
{
    adopt_if_due();
    d_reach = d_outlet.loose();
    return d_outlet.claim(d_layout.fft_len() + prefix);
}

bool Joiner::fits(size_t prefix) const
{
    if (d_transition->recursive())
        return d_layout.declares(prefix);
    const size_t shortest = d_layout.prefixes().back();
    if (prefix >= shortest)
        return true;
    // A two-sided transition reaches the bodies anyway.
    const size_t room = head_len() ? d_layout.fft_len() + prefix - head_len() : prefix;
    return room >= d_transition->length(shortest);
}

void Joiner::join(sample* symbol, size_t prefix, bool last)
{
    const Transition& transition = *d_transition;
    const size_t fft_len = d_layout.fft_len(), declared = d_layout.nearest_prefix(prefix);
    const sample* body = symbol + prefix;

    // The prefix starts `prefix` samples before the periodic body does.
    exchange(across(body, -ptrdiff_t(prefix)),
             across(body, fft_len),
             d_jump.size(),
             d_ending.data(),
             d_jump.data());

    if (transition.recursive()) {
        // NC-OFDM leaves a first symbol alone, and joins onto what was really sent.
        if (d_follows && fits(prefix) && mend(symbol, declared, 0, 0))
            feed_back(prefix);
        else
            std::fill(d_carry.begin(), d_carry.end(), 0);
        std::copy_n(body, fft_len, d_last_body.begin());
    } else {
        if (last || d_next)
            recall(body);
        if (fits(prefix))
            mend(symbol, declared, d_reach, fft_len + prefix);
    }
    d_follows = true;
}

void Joiner::recall(const sample* body)
{
    if (!d_transition->recursive())
        std::copy_n(body, d_last_body.size(), d_last_body.begin());
}

void Joiner::prolong(sample* out, size_t n, const sample* body)
{
    if (d_transition->recursive()) {
        for (size_t i = 0; i < n; i++) {
            sample& sent = d_last_body[i % d_last_body.size()];
            out[i] = sent *= d_layout.turn();
        }
        std::rotate(d_last_body.begin(),
                    d_last_body.begin() + n % d_last_body.size(),
                    d_last_body.end());
        std::fill(d_carry.begin(), d_carry.end(), 0);
    }
    recall(body);
    remember(d_last_body.data());
}

void Joiner::resume(const sample* body)
{
    std::copy_n(body, d_last_body.size(), d_last_body.begin());
    std::fill(d_carry.begin(), d_carry.end(), 0);
    remember(body);
    d_follows = true;
}

void Joiner::fall_silent()
{
    if (d_follows && !d_transition->recursive()) {
        const size_t prefix = d_layout.prefix();
        d_overhang.resize(std::max(d_overhang.size(), d_transition->length(prefix)));
        d_jump = d_ending;
        mend(d_overhang.data(), prefix, d_outlet.loose(), 0);
    }
    break_off();
}

void Joiner::break_off()
{
    d_follows = false;
    std::fill(d_ending.begin(), d_ending.end(), sample());
}

void Joiner::spend_overhang(sample* out, size_t n)
{
    if (d_overhang.empty())
        return;
    n = std::min(n, d_overhang.size());
    add(d_overhang.data(), n, out);
    d_overhang.erase(d_overhang.begin(), d_overhang.begin() + n);
}

// A symbol, continued both ways, across a join so many samples after its body begins.
Stretch Joiner::across(const sample* body, ptrdiff_t join) const
{
    const ptrdiff_t fft_len = d_layout.fft_len();
    ptrdiff_t first = join - d_transition->lead;
    sample factor = 1;
    for (; first < 0; first += fft_len)
        factor *= std::conj(d_layout.turn());
    for (; first >= fft_len; first -= fft_len)
        factor *= d_layout.turn();
    return {body, size_t(fft_len), size_t(first), factor, d_layout.turn()};
}

void Joiner::remember(const sample* body)
{
    read_stretch(across(body, d_layout.fft_len()), d_ending.size(), d_ending.data());
}

// Adds the transition for d_jump from `out` on, and as much of its head as is within
// `reach` before the outlet's last `skip` samples. A jump that is not finite is left
// alone, so that a NaN never leaves its own symbol.
bool Joiner::mend(sample* out, size_t prefix, size_t reach, size_t skip)
{
    const Transition& transition = *d_transition;
    if (!transition.rank()) {
        if (!finite(d_jump.data(), d_jump.size()))
            return false;
        weighted_add(transition.fade.data(), d_jump.data(), d_jump.size(), out);
        return true;
    }
    transition.analysis.multiply(d_jump.data(), d_weights.data());
    // Every sample of the jump is a term of every weight.
    if (!std::isfinite(std::norm(d_weights[0])))
        return false;
    if (transition.recursive()) {
        for (size_t i = 0; i < d_weights.size(); i++) {
            d_total[i] = d_carry[i] + std::complex<double>(d_weights[i]);
            d_weights[i] = sample(d_total[i]);
        }
    }
    transition.synthesis.at(prefix).multiply_add(d_weights.data(), out);
    if (const size_t count = std::min(reach, d_head.size())) {
        transition.head.multiply(d_weights.data(), d_head.data());
        d_outlet.add_behind(d_head.data() + d_head.size() - count, count, skip);
    }
    return true;
}

void Joiner::feed_back(size_t prefix)
{
    auto entry = d_transition->feedback.at(prefix).begin();
    for (auto& carry : d_carry) {
        carry = 0;
        for (const auto& weight : d_total)
            carry += *entry++ * weight;
    }
}

} // namespace gr::smoothofdm
