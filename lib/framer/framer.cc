#include "framer/framer.h"

#include <algorithm>

namespace gr::smoothofdm::framing
{
namespace
{

// The wait that makes a pause. Each cut makes it likelier that the stream is endless,
// and that the block before has only been held up.
constexpr double least_patience = 4e-3, patience_per_cut = 1e-3, most_patience = 50e-3;

// After a cut, a longer packet is not waited for, since that would delay a stream.
constexpr Item longest_look_after_cut = 1 << 16;

// A tx_sob with no tx_eob after so many items has begun an endless stream.
constexpr Item endless = 1 << 20;

// So many zeros part a packet from the untagged samples before it.
constexpr size_t gap_len = 16;

// Silence that a stage's ringing may still reach.
constexpr size_t ringing_len = 64;

std::string quoted(const pmt::pmt_t& key)
{
    return "'" + pmt::symbol_to_string(key) + "'";
}

} // namespace

Framer::Framer(Owner& owner, Stream* stream, Framing framing)
    : d_owner(owner), d_stream(stream), d_framing(std::move(framing)),
      d_seeks_key(d_framing.flags), d_input(d_framing.in_vlen)
{
    if (!d_framing.len_tag_key.empty())
        d_declared = pmt::intern(d_framing.len_tag_key);
}

void Framer::open(const sample* source, size_t items, Sequel sequel)
{
    d_input.open(source, items, sequel);
    d_waiting = false;
    d_patience = 0;
}

void Framer::forget_unconsumed()
{
    while (!d_tags.empty() && d_tags.back().offset >= d_input.consumed())
        d_tags.pop_back();
}

bool Framer::hold(Item items)
{
    d_input.keep(items);
    const Item end = d_input.end();
    if (d_input.consumed() < end)
        return false;
    wait(true);
    const auto ends_here = [end](const Tag& tag) {
        return tag.offset + (tag.role == Tag::end_of_burst ? 1 : tag.length) == end;
    };
    if (d_input.sequel() == Sequel::pause)
        return std::any_of(d_tags.begin(), d_tags.end(), ends_here);
    return d_input.sequel() == Sequel::nothing;
}

void Framer::set_stream(Stream* stream)
{
    (d_stream ? d_next : d_stream) = stream;
    d_waiting = false;
}

void Framer::route(sample* target, size_t items)
{
    d_output.open(target, items * d_framing.out_vlen);
    while (step()) {
    }
    d_output.drain(*d_stream);
}

bool Framer::busy() const
{
    const bool backlog = d_input.position() < d_input.consumed();
    return d_stream &&
           (d_stream->ready() || (d_run && d_run->closed) || (backlog && !d_waiting));
}

bool Framer::step()
{
    const Item position = d_input.position();
    if (d_run && position == d_run->end)
        return finish_run();
    if (position == d_cut)
        return cross_cut();
    offer_change();
    if (d_next) {
        if (d_run)
            stop_run();
        else
            d_stream = std::exchange(d_next, nullptr);
        return true;
    }
    if (position == d_input.end()) {
        if (!d_run || d_input.sequel() != Sequel::nothing)
            return false;
        stop_run();
        return true;
    }
    return !d_tags.empty() && d_tags.front().offset == position ? meet_tags() : feed();
}

bool Framer::feed()
{
    if (!d_run)
        open_untagged();
    const Item next_tag = d_tags.empty() ? never : d_tags.front().offset;
    const Item until = std::min({d_input.row_end(), next_tag, d_run->end, d_cut});
    const sample* x = d_input.samples();
    const size_t n = (until - d_input.position()) * d_framing.in_vlen;

    Progress done;
    if (d_run->kind == Run::untouched)
        done.consumed = d_output.copy(x, n);
    else
        done = d_output.feed(*d_stream, x, n);
    const size_t most = d_framing.same_length ? d_stream->burst_len(0) + 1 : gap_len;
    const size_t zeros = trailing_zeros(x, done.consumed, most);
    d_run->zeros = zeros + (zeros == done.consumed ? d_run->zeros : 0);
    d_input.advance(done.consumed / d_framing.in_vlen);
    return done.consumed || done.produced;
}

bool Framer::finish_run()
{
    if (!std::exchange(d_run->closed, true)) {
        if (d_framing.same_length) {
            warn_if_cramped();
            d_stream->flush();
        } else {
            d_stream->close_burst();
        }
    }
    if (!d_output.finish(*d_stream))
        return false;
    d_run.reset();
    d_cut = never;
    return true;
}

// A packet has been fed, and its length tag has left no room for the end of a burst.
bool Framer::cross_cut()
{
    Answer ends = breaks_at(d_cut, d_tags, d_input);
    if (d_framing.same_length) {
        if (d_run->zeros > d_stream->burst_len(0))
            ends = Answer::yes;
        else if (d_input.sequel() == Sequel::nothing && d_input.end() == d_cut)
            ends = Answer::no; // the end of a stream is flushed, and is no news
    }
    if (ends == Answer::not_yet)
        return wait(true);
    if (ends == Answer::yes)
        end_run_at(d_cut);
    d_run->cuts++;
    d_cut = never;
    return true;
}

// All the tags on the next item. Until it has placed them, it may be called again.
bool Framer::meet_tags()
{
    const Item position = d_input.position();
    bool starts = false;
    for (Tag& tag : d_tags) {
        if (tag.offset > position)
            break;
        if (tag.role == Tag::scheme) {
            // It may change the very burst that begins here.
            tag.role = Tag::other;
            d_owner.on_scheme(tag.value);
            d_change_due = true;
            return true;
        }
        starts |= tag.role == Tag::start_of_burst;
    }
    if (d_seeks_key && !find_key())
        return false;

    const Tag* declared = declared_length();
    const bool flagged = starts && d_framing.flags && !d_framing.same_length;
    const bool promised = d_run && (d_run->end != never || d_cut != never);
    if (declared) {
        if (!begin_burst(*declared))
            return true;
    } else if (flagged && !promised && d_run) {
        return leave_run();
    } else if (const Tag* found = on_next_item(d_found); found && !promised) {
        if (!begin_packet(*found))
            return !d_waiting;
    } else if (!d_run) {
        flagged ? open_run(Run::burst) : open_untagged();
    }
    for (; !d_tags.empty() && d_tags.front().offset == position; d_tags.pop_front())
        place(d_tags.front());
    return true;
}

bool Framer::find_key()
{
    const Tag* best = nullptr;
    bool undecided = false;
    for (const Tag& tag : d_tags) {
        if (tag.offset > d_input.position())
            break;
        if (tag.key == d_declared) {
            d_seeks_key = false;
            return true;
        }
        const Answer answer = is_length(tag, d_tags, d_input);
        undecided |= answer == Answer::not_yet;
        if (answer == Answer::yes && !(best && best->named))
            best = &tag;
    }
    if (!best)
        return !undecided || wait(d_input.sequel() == Sequel::unknown);

    const Item end = best->offset + best->length;
    const size_t n = end <= d_input.end() ? best->length : 0;
    const sample* packet = d_input.view(best->offset + n);
    const bool trusted = d_owner.on_key(pmt::symbol_to_string(best->key), packet, n);
    (trusted ? d_declared : d_found) = best->key;
    d_seeks_key = false;
    return true;
}

// Nothing can be decided without more input. All that there is goes into the backlog, or
// the block before might lack the room to send more.
bool Framer::wait(bool for_pause)
{
    d_input.keep(d_input.end());
    d_waiting = true;
    if (for_pause) {
        const double more = d_run ? d_run->cuts * patience_per_cut : 0;
        d_patience = std::min(least_patience + more, most_patience);
    }
    return false;
}

// The last usable length under this key on the next item.
const Tag* Framer::on_next_item(const pmt::pmt_t& key) const
{
    const Tag* last = nullptr;
    for (const Tag& tag : d_tags) {
        if (tag.offset > d_input.position())
            break;
        if (tag.key == key && tag.length)
            last = &tag;
    }
    return last;
}

// The same under the declared key, with a warning for what is wrong with it.
const Tag* Framer::declared_length()
{
    const Tag* length = on_next_item(d_declared);
    const Item position = d_input.position();
    bool overlaps = length && d_run && d_run->end != never;
    for (const Tag& tag : d_tags) {
        if (tag.offset > position)
            break;
        if (tag.key != d_declared)
            continue;
        if (tag.length) {
            const Item end = position + tag.length;
            overlaps |= &tag != length || recurrence(d_tags, tag, end) < end;
        } else {
            warn_once("length",
                      "ignoring the length tag " + quoted(tag.key) + " = " +
                          pmt::write_string(tag.value).substr(0, 40) + " at item " +
                          std::to_string(position) +
                          ": a length must be a positive integer (pmt.from_long)");
        }
    }
    if (overlaps)
        warn_once("overlap",
                  quoted(d_declared) + " length tags overlap near item " +
                      std::to_string(position) +
                      ": each burst is cut short where the next begins");
    return length;
}

// Returns whether it has begun. If not, the run before must be finished first.
bool Framer::begin_burst(const Tag& tag)
{
    if (d_run)
        return !leave_run();
    const Item end = tag.offset + tag.length;
    open_run(Run::burst);
    end_run_at(std::min(end, recurrence(d_tags, tag, end)));
    place_lengths(tag, d_run->out_start, d_run->out_end);
    return true;
}

// The same for an undeclared tag, which may also have to wait for more input.
bool Framer::begin_packet(const Tag& tag)
{
    Item end = tag.offset + tag.length;
    end = std::min(end, recurrence(d_tags, tag, end));
    if (d_framing.same_length) {
        if (!d_run)
            open_run(Run::stream);
        d_cut = end;
        return true;
    }
    const bool after_cut = d_run && d_run->packet_end == tag.offset;
    if (d_run && !after_cut &&
        (d_run->kind == Run::untouched ||
         d_run->zeros >= std::min<Item>(gap_len, tag.offset - d_run->start)))
        return !leave_run();

    Answer ends = Answer::no;
    size_t zeros = 0;
    const Item n = end - tag.offset;
    if (n <= (after_cut ? longest_look_after_cut : longest_look)) {
        if (end <= d_input.end()) {
            // What has been cut once is a stream, which keeps its timing through silence.
            const bool faded = (!after_cut && fades(end, d_input)) ||
                               gap_follows(tag, end, d_tags, d_input);
            ends = faded ? Answer::yes : breaks_at(end, d_tags, d_input);
            zeros = trailing_zeros(d_input.view(end), n, n);
        } else if (d_input.sequel() != Sequel::nothing) {
            return wait(false);
        }
        if (ends == Answer::not_yet)
            return wait(true);
    }

    const Item first = d_run ? landing(tag.offset) : delivered();
    if (!d_run)
        open_run(Run::burst);
    if (ends == Answer::yes)
        end_run_at(end, zeros);
    else
        d_cut = d_run->packet_end = end;
    place_lengths(tag, first, ends == Answer::yes ? d_run->out_end : landing(end));
    return true;
}

// A burst is about to begin, so the present run ends here. Returns true.
bool Framer::leave_run()
{
    const Item position = d_input.position();
    if (d_run->kind != Run::burst) {
        stop_run();
    } else if (d_run->end == never && d_cut == never) {
        end_run_at(position);
    } else {
        d_output.retract();
        d_run->end = position;
    }
    return true;
}

void Framer::open_run(Run::Kind kind)
{
    d_run = Run{kind, d_input.position(), delivered()};
    if (kind == Run::burst) {
        d_run->head = d_stream->head_len() / d_framing.out_vlen;
        d_stream->open_burst();
    }
}

void Framer::open_untagged()
{
    const bool untouched = d_framing.bursts_only;
    if (const pmt::pmt_t key = d_found ? d_found : d_declared; d_declared || untouched)
        warn_once("length",
                  std::string(key ? "a length tag" : "a tag") + " is missing: no " +
                      (key ? quoted(key) : "'tx_sob'") + " tag covers item " +
                      std::to_string(d_input.position()) + ", so it " +
                      (untouched ? "passes untouched" : "joins a stream") +
                      "; check len_tag_key");
    open_run(untouched ? Run::untouched : Run::stream);
}

// The run is a burst that ends there, in so many zeros. Fixes the length of its output.
void Framer::end_run_at(Item end, size_t zeros)
{
    Run& run = *d_run;
    run.end = end;
    run.out_end = landing(end);
    if (d_framing.same_length)
        return;

    const size_t n = (end - run.start) * d_framing.in_vlen, vlen = d_framing.out_vlen;
    const size_t plain = d_stream->plain_len(n);
    size_t signal = run.head * vlen + d_stream->burst_len(n) - d_stream->head_len();
    size_t whole = signal + d_framing.end_zeros;
    if (const size_t multiple = d_framing.pad_to; multiple > 1) {
        whole = (whole + multiple - 1) / multiple * multiple;
    } else if (zeros && !d_framing.bursts_only &&
               d_stream->plain_len(zeros) >= 2 * (whole - plain) + ringing_len) {
        // Its own silence has room for all that it gains. So a stream with silent
        // stretches, such as an idle LTE cell's, keeps its timing.
        whole = plain;
        signal = whole - d_framing.end_zeros;
    }
    d_output.promise(run.out_start * vlen + signal, run.out_start * vlen + whole);

    const Item plain_end = std::exchange(run.out_end, run.out_start + whole / vlen);
    if (run.packet_end == end && plain_end < run.out_end) {
        // The packet's tag has left, so what the burst gains is a packet of its own.
        gr::tag_t& tag = d_placed.emplace_back();
        tag.offset = plain_end;
        tag.key = d_found;
        tag.value = pmt::from_long(run.out_end - plain_end);
    }
}

// The run ends here, and gains nothing.
void Framer::stop_run()
{
    if (d_run->kind != Run::untouched)
        d_stream->flush();
    d_output.retract();
    d_run->end = d_input.position();
    d_run->closed = true;
}

void Framer::warn_if_cramped()
{
    const size_t tail = d_stream->burst_len(0) - d_stream->head_len();
    if (d_run->zeros < tail)
        warn_once("cramped",
                  "the input comes in tagged bursts that leave no room for a tail of " +
                      std::to_string(tail) +
                      " samples, so each ends with a click: use burst_smoother, or pad "
                      "them with zeros");
}

// Rewrites a length tag for the output from `first` to `end`, and any twin that it has
// under another key. `place` passes over those.
void Framer::place_lengths(const Tag& tag, Item first, Item end)
{
    const pmt::pmt_t value = pmt::from_long(end - first);
    for (Tag& other : d_tags) {
        if (other.offset > tag.offset)
            break;
        const bool twin = d_framing.flags && other.named && other.key != tag.key &&
                          other.length == tag.length;
        if (&other != &tag && !twin)
            continue;
        other.role = Tag::placed;
        if (first < end) {
            gr::tag_t& placed = d_placed.emplace_back(other);
            placed.offset = first;
            placed.value = value;
        }
    }
}

void Framer::place(Tag& tag)
{
    if (tag.role == Tag::placed || tag.key == d_declared)
        return;
    Run& run = *d_run;
    if (tag.role == Tag::end_of_burst) {
        if (run.end == never && d_framing.flags && run.kind != Run::untouched)
            end_run_at(d_cut == never ? tag.offset + 1 : d_cut);
        tag.offset = (run.end == never ? landing(tag.offset + 1) : run.out_end) - 1;
    } else if (tag.offset == run.start && tag.leads) {
        tag.offset = run.out_start;
        if (tag.role == Tag::time && run.head && d_owner.output_rate())
            tag.value = earlier(tag.value, run.head / d_owner.output_rate());
    } else {
        tag.offset = std::min(landing(tag.offset), run.out_end - 1);
    }
    d_placed.push_back(tag);
}

// Where an item of the present run comes to lie in the output.
Item Framer::landing(Item item) const
{
    const size_t plain = d_stream->plain_len((item - d_run->start) * d_framing.in_vlen);
    return d_run->out_start + d_run->head + plain / d_framing.out_vlen;
}

void Framer::allow_change()
{
    d_change_due = true;
    offer_change();
}

void Framer::offer_change()
{
    if (d_change_due && changeable()) {
        d_change_due = false;
        d_owner.between_bursts();
    }
}

bool Framer::changeable() const
{
    if (d_next)
        return false;
    if (!d_run || d_framing.same_length)
        return true;
    const Item position = d_input.position();
    return d_run->end == never && d_cut == never &&
           (d_run->kind != Run::burst || position == d_run->packet_end ||
            position - d_run->start > endless);
}

void Framer::warn_once(const std::string& topic, const std::string& message)
{
    if (d_said.insert(topic).second)
        d_owner.warn(topic, message);
}

} // namespace gr::smoothofdm::framing
