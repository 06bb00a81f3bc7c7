#pragma once

#include "smoother/finder.h"
#include "symbols/joiner.h"

namespace gr::smoothofdm
{

/// Any transmitter's samples in, as many smoothed samples out. The `Finder` says what
/// each span of the input is, and this class treats it accordingly.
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

private:
    size_t plain_len(size_t n_in) const override { return n_in; }
    size_t undecided() const { return d_held.size() - d_cursor; }
    size_t history() const { return d_finder.after_symbol() ? d_layout.fft_len() : 0; }

    size_t decide(const sample* x, size_t n, bool final, bool while_room);
    void finish();
    void write(const Span& span, const sample* x);
    void write_symbol(const Span& span, const sample* x);
    void write_piece(const Span& span, const sample* x);
    sample* pass(const sample* x, size_t n);

    Finder d_finder;
    size_t d_preamble_len;
    std::vector<sample> d_held; ///< input: the last body, then what is undecided
    uint64_t d_symbols = 0, d_first_symbol = 0;
    size_t d_cursor = 0;
    size_t d_wanted = 0;  ///< the undecided samples that the next decision needs
    bool d_broken = true; ///< the next symbol may have lost the start of its prefix
};

} // namespace gr::smoothofdm
