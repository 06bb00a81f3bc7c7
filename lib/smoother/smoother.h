#pragma once

#include "smoother/finder.h"
#include "smoother/referee.h"
#include "symbols/joiner.h"

namespace gr::smoothofdm
{

/// Any transmitter's samples in, as many smoothed samples out. The `Finder` says what
/// each span of the input is, the `Referee` whether smoothing helps, and this class
/// treats the span accordingly.
class Smoother : public Joiner
{
public:
    /// A piece of `preamble_len` samples, such as DVB-T2's P1, is worth keeping: it
    /// shares the change at its start with the symbol before. 0 is none.
    Smoother(Layout layout,
             std::shared_ptr<const Transition> transition,
             size_t excerpt_len,
             size_t preamble_len);
    Smoother(const Smoother&) = delete;

    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    bool holding() const override { return Joiner::holding() || undecided(); }
    void flush() override;
    void open_burst() override;
    void close_burst() override;
    void restart() override;

    /// How many symbols it has found, and the output sample at which the first begins.
    uint64_t symbols() const { return d_symbols; }
    uint64_t first_symbol() const { return d_first_symbol; }

    /// How many of them have left smoothed.
    uint64_t smoothed_symbols() const { return d_smoothed; }

private:
    /// What has been done to some of the input.
    struct Tally {
        uint64_t symbols = 0, samples = 0;
        unsigned faults = 0;
    };

    size_t plain_len(size_t n_in) const override { return n_in; }
    size_t undecided() const { return d_held.size() - d_cursor; }
    bool has_tail() const { return transition().width() && !transition().recursive(); }
    size_t history() const { return d_finder.after_symbol() ? d_layout.fft_len() : 0; }

    size_t decide(const sample* x, size_t n, bool final, bool while_room);
    void finish();
    void write(const Span& span, const sample* x);
    bool is_routine(const Span& span) const;
    void write_routine(const Span& span, const sample* x);
    void write_window(const Span& span, const Join& join, const sample* x);
    void write_foreign(const Span& span, const sample* x);
    void write_sound(const Span& span, Join& join, const sample* x);
    void fit(const Span& span, Join& join) const;
    void watch(const Span& span, const Join& join, const sample* x);
    void make_room(size_t asked);
    void conclude(Referee::Break cause);
    void settle(Referee::Ruling ruling);
    void commit();
    void on_change(const Transition& next) override;
    void smooth(const Span& span, const Join& join, const sample* x);
    void write_symbol(const Span& span, const Join& join, const sample* x);
    void write_piece(const Span& span, const sample* x);
    void extend(const sample* x, size_t n);
    sample* pass(const sample* x, size_t n);

    Finder d_finder;
    JoinReader d_reader;
    Referee d_referee;
    Record d_record;
    Tally d_pending;             ///< to the input that waits for a ruling
    bool d_left_alone = false;   ///< the last symbol
    size_t d_routine = 0;        ///< how many more symbols like the last need no reading
    bool d_routine_whole = true; ///< their prefixes hold no window
    size_t d_preamble_len;
    std::vector<sample> d_held; ///< input: the last body, then what is undecided
    std::vector<sample> d_body; ///< for `extend`
    uint64_t d_symbols = 0, d_smoothed = 0, d_first_symbol = 0;
    size_t d_cursor = 0;
    size_t d_wanted = 0; ///< the undecided samples that the next decision needs
    Span::Kind d_last = Span::none; ///< but for continuations, and a window is a gap
};

} // namespace gr::smoothofdm
