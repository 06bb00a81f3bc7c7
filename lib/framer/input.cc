#include "framer/input.h"

#include <algorithm>
#include <utility>

namespace gr::smoothofdm::framing
{

void Input::open(const sample* source, size_t items, Sequel sequel)
{
    d_source = source;
    d_end = d_consumed + items;
    d_sequel = sequel;
}

const sample* Input::samples() const
{
    const size_t kept = (d_consumed - d_position) * d_vlen;
    return kept ? d_backlog.data() + d_backlog.size() - kept : d_source;
}

void Input::advance(Item items)
{
    if ((d_position += items) > d_consumed) {
        d_source += (d_position - d_consumed) * d_vlen;
        d_consumed = d_position;
    }
}

void Input::keep(Item until)
{
    until = std::min(until, d_end);
    if (until <= d_consumed)
        return;
    const size_t kept = (d_consumed - d_position) * d_vlen;
    if (2 * kept < d_backlog.size())
        d_backlog.erase(d_backlog.begin(), d_backlog.end() - kept);
    const sample* first =
        std::exchange(d_source, d_source + (until - d_consumed) * d_vlen);
    d_backlog.insert(d_backlog.end(), first, d_source);
    d_consumed = until;
}

const sample* Input::view(Item until)
{
    if (until > row_end())
        keep(until);
    return samples();
}

} // namespace gr::smoothofdm::framing
