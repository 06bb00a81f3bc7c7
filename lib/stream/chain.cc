#include "stream/chain.h"
#include "arithmetic/require.h"

#include <algorithm>
#include <utility>

namespace gr::smoothofdm
{
namespace
{

// 64 kB. Two such pieces and the stages' own tables fit in a core's second-level cache.
constexpr size_t piece_len = 8192;

constexpr size_t long_stretch = 1 << 20; // over which rates are compared

} // namespace

Chain::Chain(std::vector<Stream*> stages)
    : d_stages(std::move(stages)),
      d_pieces(d_stages.size(), std::vector<sample>(piece_len))
{
    require(!d_stages.empty(), "a chain needs a stage");
    for (Stream* stage : d_stages)
        require(std::count(d_stages.begin(), d_stages.end(), stage) == 1,
                "a stream can be only one stage of a chain");
}

void Chain::replace(size_t index, Stream* stage)
{
    require(index < d_stages.size(), "the chain has no such stage");
    require(!std::count(d_stages.begin(), d_stages.end(), stage),
            "a stream can be only one stage of a chain");
    require(stage->plain_len(long_stretch) == d_stages[index]->plain_len(long_stretch),
            "a stage can be replaced only by one of the same rate");
    d_stages[index]->flush();
    for (size_t i = index; i == index || i < last(); i++)
        drain(i);
    d_stages[index] = stage;
}

Progress Chain::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    const size_t waiting = std::min(d_overflow.size() - d_given, n_out);
    d_out = std::copy_n(d_overflow.begin() + d_given, waiting, out);
    d_room = n_out - waiting;
    if (2 * (d_given += waiting) >= d_overflow.size()) {
        d_overflow.erase(d_overflow.begin(), d_overflow.begin() + d_given);
        d_given = 0;
    }
    // Even with no room, the last stage hands over the faults of its flush.
    step(last(), nullptr, 0, 0);

    size_t taken = 0;
    while (taken < n_in && d_room) {
        const Progress done = step(0, in + taken, n_in - taken, first_piece_len());
        if (!done.consumed && !done.produced)
            break;
        taken += done.consumed;
    }
    for (size_t i = 0; i < last(); i++)
        drain(i);
    return {taken, n_out - std::exchange(d_room, 0), std::exchange(d_faults, 0)};
}

// One call of a stage, whose output goes on to the end of the chain. `room` bounds that
// output, unless it goes straight into the caller's buffer.
Progress Chain::step(size_t index, const sample* in, size_t n_in, size_t room)
{
    const bool direct = index == last() && d_room;
    sample* out = direct ? d_out : d_pieces[index].data();
    const Progress done = d_stages[index]->work(in, n_in, out, direct ? d_room : room);
    d_faults |= done.faults;
    if (direct) {
        d_out += done.produced;
        d_room -= done.produced;
    } else if (index == last()) {
        d_overflow.insert(d_overflow.end(), out, out + done.produced);
    } else {
        push(index + 1, out, done.produced);
    }
    return done;
}

void Chain::push(size_t index, const sample* in, size_t n_in)
{
    for (size_t taken = 0; taken < n_in;) {
        const Progress done = step(index, in + taken, n_in - taken, piece_len);
        require(done.consumed || done.produced, "a stage refuses part of a vector");
        taken += done.consumed;
    }
}

void Chain::drain(size_t index)
{
    do
        step(index, nullptr, 0, piece_len);
    while (d_stages[index]->ready());
}

// No more than will about fill the caller's buffer, so that little overflows.
size_t Chain::first_piece_len() const
{
    size_t grown = long_stretch;
    for (size_t i = 1; i <= last(); i++)
        grown = d_stages[i]->plain_len(grown);
    return std::min(piece_len, d_room * long_stretch / std::max<size_t>(grown, 1) + 1);
}

size_t Chain::ready() const
{
    return d_overflow.size() - d_given + d_stages.back()->ready();
}

bool Chain::holding() const
{
    return std::any_of(d_stages.begin(), d_stages.end(), [](const Stream* stage) {
        return stage->holding();
    });
}

void Chain::flush() { end_each(&Stream::flush); }

void Chain::close_burst() { end_each(&Stream::close_burst); }

void Chain::end_each(void (Stream::*end)())
{
    for (size_t i = 0; i <= last(); i++) {
        (d_stages[i]->*end)();
        if (i < last())
            drain(i);
    }
}

void Chain::open_burst()
{
    for (Stream* stage : d_stages)
        stage->open_burst();
    // One stage's head is the beginning of the next one's burst.
    for (size_t i = 0; i < last(); i++)
        drain(i);
}

size_t Chain::plain_len(size_t n_in) const
{
    for (const Stream* stage : d_stages)
        n_in = stage->plain_len(n_in);
    return n_in;
}

size_t Chain::head_len() const
{
    size_t head = 0;
    for (const Stream* stage : d_stages)
        head = stage->head_len() + stage->plain_len(head);
    return head;
}

size_t Chain::burst_len(size_t n_in) const
{
    for (const Stream* stage : d_stages)
        n_in = stage->burst_len(n_in);
    return n_in;
}

void Chain::restart()
{
    for (Stream* stage : d_stages)
        stage->restart();
    d_overflow.clear();
    d_given = d_faults = 0;
}

} // namespace gr::smoothofdm
