#include "framer/tags.h"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace gr::smoothofdm::framing
{
namespace
{

constexpr Item longest_burst = Item(1) << 40;

Item length_of(const pmt::pmt_t& value)
{
    const Item length = pmt::is_integer(value)  ? pmt::to_long(value)
                        : pmt::is_uint64(value) ? pmt::to_uint64(value)
                                                : 0;
    return length <= longest_burst ? length : 0;
}

} // namespace

Tag::Tag(const gr::tag_t& tag) : gr::tag_t(tag), length(length_of(tag.value))
{
    std::string name = pmt::symbol_to_string(key);
    role = name == "tx_sob"              ? start_of_burst
           : name == "tx_eob"            ? end_of_burst
           : name == "tx_time"           ? time
           : name == "smoothofdm_scheme" ? scheme
                                         : other;
    leads = name.rfind("tx_", 0) == 0;
    for (char& letter : name)
        letter = std::tolower(static_cast<unsigned char>(letter));
    named = name.find("len") != name.npos || name.find("tsb") != name.npos;
}

Item recurrence(const Tags& tags, const Tag& tag, Item until)
{
    for (const Tag& later : tags) {
        if (later.offset > until)
            break;
        if (later.offset > tag.offset && later.key == tag.key && later.length)
            return later.offset;
    }
    return never;
}

Item flagged_end(const Tags& tags, Item until)
{
    for (const Tag& tag : tags) {
        if (tag.offset >= until)
            break;
        if (tag.role == Tag::end_of_burst)
            return tag.offset + 1;
    }
    return never;
}

bool flagged_start(const Tags& tags, Item item)
{
    for (const Tag& tag : tags) {
        if (tag.offset > item)
            break;
        if (tag.offset == item &&
            (tag.role == Tag::start_of_burst || tag.role == Tag::time))
            return true;
    }
    return false;
}

pmt::pmt_t earlier(const pmt::pmt_t& time, double seconds)
{
    if (!pmt::is_tuple(time) || pmt::length(time) != 2)
        return time;
    const pmt::pmt_t whole = pmt::tuple_ref(time, 0), part = pmt::tuple_ref(time, 1);
    const bool counts =
        pmt::is_uint64(whole) || (pmt::is_integer(whole) && pmt::to_long(whole) >= 0);
    if (!counts || !pmt::is_real(part))
        return time;
    const double fraction = pmt::to_double(part) - seconds;
    if (fraction >= 0)
        return pmt::make_tuple(whole, pmt::from_double(fraction));
    const double borrowed = std::ceil(-fraction);
    if (!(borrowed < pmt::to_uint64(whole) + 1.0))
        return time;
    return pmt::make_tuple(pmt::from_uint64(pmt::to_uint64(whole) - uint64_t(borrowed)),
                           pmt::from_double(fraction + borrowed));
}

} // namespace gr::smoothofdm::framing
