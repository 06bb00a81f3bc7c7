#pragma once

#include "symbols/outlet.h"
#include "symbols/symbol_stream.h"
#include "symbols/transition.h"

#include <memory>

namespace gr::smoothofdm
{

/// The part that the smoother and the modulator share: it remembers how the last symbol
/// ended, and mends the join to whatever comes next.
class Joiner : public SymbolStream
{
public:
    /// Takes effect at the next join, which it already smooths. A transition that reaches
    /// back into samples that have left waits for the join after that.
    void set_transition(std::shared_ptr<const Transition> transition);

    size_t ready() const override { return d_outlet.ready(); }
    bool holding() const override { return d_outlet.loose() || d_outlet.held(); }
    void flush() override;
    void open_burst() override;
    void close_burst() override;
    size_t head_len() const override { return d_transition->head.rows(); }
    size_t burst_len(size_t n_in) const override;
    void restart() override;

protected:
    /// `least_loose` samples are kept back whatever the transition.
    Joiner(Layout layout,
           std::shared_ptr<const Transition> transition,
           size_t excerpt_len,
           size_t least_loose = 0);

    const Transition& transition() const { return *d_transition; }

    /// The output for so much input, without a head or a tail.
    virtual size_t plain_len(size_t n_in) const = 0;

    /// Lets a new transition take over, if one waits and can. `claim_symbol` does so too.
    void adopt_if_due();

    bool switching() const { return d_next != nullptr; }

    /// Called just before `next` takes over.
    virtual void on_change(const Transition& /*next*/) {}

    /// Whether the transition can be made in a symbol with this prefix.
    bool fits(size_t prefix) const;

    /// Whether a symbol has just ended, and the join to it will be mended.
    bool follows() const { return d_follows; }

    /// Room for the next symbol. Write it there plain, then call `join`.
    sample* claim_symbol(size_t prefix);

    /// Mends the join to that symbol. One that may be the `last` before a change of
    /// transition is remembered whole.
    void join(sample* symbol, size_t prefix, bool last);

    /// Keeps the last symbol's body whole, which a change of transition needs.
    void recall(const sample* body);

    /// The last symbol goes on for `n` more samples, which are in `out`. Its last
    /// fft_len plain samples are now `body`.
    void prolong(sample* out, size_t n, const sample* body);

    /// A symbol with this body has just left as it came. The next is joined to it.
    void resume(const sample* body);

    /// Takes the last symbol down to silence. Its tail goes to the overhang.
    void fall_silent();

    /// Leaves the last symbol as it ended.
    void break_off();

    /// Moves the first `n` samples of the overhang onto `out`.
    void spend_overhang(sample* out, size_t n);

    Outlet d_outlet;
    std::vector<sample> d_overhang; ///< what is owed to the coming samples

private:
    void adopt();
    Stretch across(const sample* body, ptrdiff_t join) const;
    void remember(const sample* body);
    size_t tail_len(size_t plain) const;
    bool mend(sample* out, size_t prefix, size_t reach, size_t skip);
    void feed_back(size_t prefix);

    std::shared_ptr<const Transition> d_transition, d_next;
    size_t d_least_loose;
    bool d_follows = false; ///< a symbol has just ended
    size_t d_reach = 0;     ///< the samples that were loose before the last symbol
    uint64_t d_burst_start = 0;
    std::vector<sample> d_last_body;
    std::vector<sample> d_ending; ///< the last symbol, across the coming join
    std::vector<sample> d_jump;
    std::vector<sample> d_weights; ///< the analysis of the jump
    std::vector<sample> d_head;
    std::vector<std::complex<double>> d_carry, d_total;
};

} // namespace gr::smoothofdm
