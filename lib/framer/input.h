#pragma once

#include "arithmetic/vectors.h"
#include "framer/tags.h"

#include <vector>

namespace gr::smoothofdm::framing
{

/// What comes after the input of this call.
enum class Sequel { unknown, pause, nothing };

/// The items that the stream has yet to take: a backlog, and then the caller's buffer.
/// The backlog lets the framer look further ahead than that buffer is long.
class Input
{
public:
    explicit Input(size_t vlen) : d_vlen(vlen) {}

    /// The caller's buffer, which begins at `consumed`.
    void open(const sample* source, size_t items, Sequel sequel);

    Item position() const { return d_position; }
    Item consumed() const { return d_consumed; } ///< from the caller
    Item end() const { return d_end; }           ///< of all that can be seen
    Sequel sequel() const { return d_sequel; }

    /// The samples from `position` on. They lie in a row as far as `row_end`.
    const sample* samples() const;
    Item row_end() const { return d_position < d_consumed ? d_consumed : d_end; }

    void advance(Item items);

    /// Takes the items before `until` into the backlog, as far as there are any.
    void keep(Item until);

    /// The samples from `position` to `until` in a row, copied only if they must be.
    const sample* view(Item until);

private:
    size_t d_vlen;
    const sample* d_source = nullptr;
    Item d_position = 0, d_consumed = 0, d_end = 0;
    Sequel d_sequel = Sequel::unknown;
    std::vector<sample> d_backlog; ///< it ends at d_consumed
};

} // namespace gr::smoothofdm::framing
