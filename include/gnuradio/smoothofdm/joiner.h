#pragma once

#include <gnuradio/smoothofdm/kernel.h>
#include <gnuradio/smoothofdm/transition.h>

#include <memory>

namespace gr::smoothofdm
{

/// The part that the smoother and the modulator share: it remembers how the last symbol
/// ended, and mends the start of the next.
class Joiner : public Kernel
{
public:
    /// Takes effect at the next join, which it already smooths.
    void set_transition(std::shared_ptr<const Transition> transition);

    size_t output_len() const override { return d_layout.symbol_len(); }
    size_t tail_len(size_t symbols) const override;
    void restart() override;

protected:
    Joiner(Layout layout, std::shared_ptr<const Transition> transition);

    /// Mends one plain symbol in place, and moves on to the next. A symbol that may be
    /// the `last` before a change of transition is remembered whole.
    void join(sample* symbol, bool last);

    /// Moves on past a symbol that stays as it is, and so leaves the next join alone.
    void skip();

    /// Joins the next symbol onto silence.
    void fall_silent();

private:
    enum class Past { silence, symbol, unknown };

    void write_tail(sample* out) override;
    void remember(const sample* body);
    bool mend(sample* out);
    void feed_back();

    std::shared_ptr<const Transition> d_transition;
    Past d_past = Past::silence;
    std::vector<sample> d_last_body;
    std::vector<sample> d_ending; ///< the last symbol, across the coming join
    std::vector<sample> d_jump;
    std::vector<sample> d_weights; ///< the analysis of the jump
    std::vector<std::complex<double>> d_carry, d_total;
};

} // namespace gr::smoothofdm
