#pragma once

#include <gnuradio/tags.h>

#include <deque>

namespace gr::smoothofdm::framing
{

/// An item's number. The framer counts from its own start, since `unlock()` resets the
/// scheduler's counters.
using Item = uint64_t;
constexpr Item never = UINT64_MAX;

/// A stream tag, and what it means to the framer.
struct Tag : gr::tag_t {
    enum Role { other, start_of_burst, end_of_burst, time, scheme, placed };

    explicit Tag(const gr::tag_t& tag);

    Role role = other;
    Item length = 0;    ///< the value, if that is usable as a length
    bool named = false; ///< like a length: packet_len, length, tsb
    bool leads = false; ///< a radio wants it on a burst's very first sample
};

/// The tags that have been read and not yet placed, in the order of their items.
using Tags = std::deque<Tag>;

/// The item of the next length under the same key, if that is at most `until`.
Item recurrence(const Tags& tags, const Tag& tag, Item until);

/// The item after the first tx_eob, if that is at most `until`.
Item flagged_end(const Tags& tags, Item until);

/// Whether a tx_sob or a tx_time says that a burst begins on this item.
bool flagged_start(const Tags& tags, Item item);

/// A tx_time, of whole seconds and a fraction, so many seconds earlier. A value of
/// another form, or a time that would come before 0, stays as it is.
pmt::pmt_t earlier(const pmt::pmt_t& time, double seconds);

} // namespace gr::smoothofdm::framing
