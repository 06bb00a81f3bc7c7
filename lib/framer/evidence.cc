#include "framer/evidence.h"

#include <algorithm>

namespace gr::smoothofdm::framing
{
namespace
{

constexpr Item shortest_packet = 16;

// So many samples, 40 dB below so many before them, have faded. An OFDM signal does not
// dip that far for that long.
constexpr size_t faded_len = 16, level_len = 1024;
constexpr float faded_share = 1e-4f;

Answer answer(bool yes) { return yes ? Answer::yes : Answer::no; }

float power_before(const sample* x, size_t n, size_t most)
{
    const size_t count = std::min(n, most);
    return energy(x + n - count, count) / count;
}

bool silence_follows(Item end, Input& input)
{
    const size_t n = end - input.position();
    if (input.end() < end + faded_len)
        return false;
    const sample* x = input.view(end + faded_len);
    return power_before(x + n, faded_len, faded_len) <
           faded_share * power_before(x, n, level_len);
}

} // namespace

Answer is_length(const Tag& tag, const Tags& tags, Input& input)
{
    if (tag.length < shortest_packet || !(tag.named || (!tag.offset && !tag.leads)))
        return Answer::no;
    if (tag.length > longest_look)
        return answer(tag.named);

    const Item end = tag.offset + tag.length;
    const Item marked = std::min(recurrence(tags, tag, end), flagged_end(tags, end));
    if (marked != never)
        return answer(marked == end);
    const Sequel sequel = input.sequel();
    if (input.end() < end) {
        const bool due =
            sequel == Sequel::unknown || (sequel == Sequel::pause && tag.named);
        return due ? Answer::not_yet : Answer::no;
    }
    if (input.end() < end + faded_len && sequel == Sequel::unknown)
        return Answer::not_yet;
    return answer(input.end() == end || (tag.named && silence_follows(end, input)));
}

Answer breaks_at(Item end, const Tags& tags, const Input& input)
{
    if (flagged_end(tags, end) != never || flagged_start(tags, end))
        return Answer::yes;
    if (input.end() > end)
        return Answer::no;
    return input.sequel() == Sequel::unknown ? Answer::not_yet : Answer::yes;
}

bool fades(Item end, Input& input)
{
    const size_t n = end - input.position();
    const sample* x = input.view(end);
    return power_before(x, n, faded_len) <= faded_share * power_before(x, n, level_len);
}

bool gap_follows(const Tag& tag, Item end, const Tags& tags, Input& input)
{
    return recurrence(tags, tag, end) == never && silence_follows(end, input);
}

size_t trailing_zeros(const sample* x, size_t n, size_t most)
{
    size_t count = 0;
    while (count < std::min(n, most) && x[n - 1 - count] == sample())
        count++;
    return count;
}

} // namespace gr::smoothofdm::framing
