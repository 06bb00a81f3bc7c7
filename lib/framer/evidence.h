// What the input shows of tags that nobody has declared: whether one is a length, and
// whether the packet that it measures ends a burst or only cuts up a stream.
#pragma once

#include "framer/input.h"

namespace gr::smoothofdm::framing
{

enum class Answer { no, yes, not_yet };

/// The framer looks no further ahead.
constexpr Item longest_look = 1 << 22;

/// Whether a tag on the next item plainly is a length: its packet ends where the key
/// recurs, where a tx_eob is, where the input pauses, or where silence begins. Only the
/// stream's first item may have one under any name at all.
Answer is_length(const Tag& tag, const Tags& tags, Input& input);

/// Whether a flag, or the want of more input, ends a burst just before `end`.
Answer breaks_at(Item end, const Tags& tags, const Input& input);

/// Whether the packet from the next item to `end`, all of which can be seen, fades out.
bool fades(Item end, Input& input);

/// Whether that packet has silence after it that belongs to no packet.
bool gap_follows(const Tag& tag, Item end, const Tags& tags, Input& input);

/// How many of the last samples are exactly zero, up to `most`.
size_t trailing_zeros(const sample* x, size_t n, size_t most);

} // namespace gr::smoothofdm::framing
