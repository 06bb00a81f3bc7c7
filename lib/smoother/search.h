#pragma once

#include "smoother/repeats.h"
#include "smoother/span.h"

namespace gr::smoothofdm
{

/// A symbol that begins `start` samples into the view.
struct Found {
    size_t start;
    Span span;
};

/// One search for the next symbol: it turns runs into symbols, and weighs the evidence.
class Search
{
public:
    Search(const Layout& layout,
           const Repeats& repeats,
           const History& history,
           View& view);

    /// The first symbol that is no more than a piece away. It looks from `position` on,
    /// and moves that past what needs no second look.
    std::optional<Found> next(size_t& position);

private:
    std::optional<Found> accept(const std::optional<Run>& run);
    Found place(const Run& run) const;
    size_t start_of_symbol(const Run& run) const;
    size_t start_of_sound(const Run& run) const;
    std::optional<size_t> after_window(const Run& run, size_t sound) const;
    std::optional<size_t> after_loss(const Run& run) const;

    bool believed(const Run& run, const Found& found);
    bool may_be_cut_off(const Found& found);
    bool anchored(const Found& found) const;
    bool likely(const Run& run, const Found& found) const;
    bool borne_out(const Run& run, const Found& found);
    bool ends_cleanly(const Run& run, const Found& found, size_t prefix_end) const;

    const Layout& d_layout;
    const Repeats& d_repeats;
    const History& d_history;
    View& d_view;
};

} // namespace gr::smoothofdm
