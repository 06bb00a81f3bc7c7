#include "framer/output.h"

#include <algorithm>

namespace gr::smoothofdm::framing
{

void Output::open(sample* target, size_t room)
{
    d_target = target;
    d_room = room;
}

void Output::promise(uint64_t signal_end, uint64_t end)
{
    d_signal_end = signal_end;
    d_end = end;
}

Progress Output::feed(Stream& stream, const sample* x, size_t n)
{
    Progress done;
    if (d_delivered >= d_signal_end) {
        done = stream.work(x, n, d_dropped.data(), d_dropped.size());
    } else if (const size_t room =
                   std::min<uint64_t>(d_room, d_signal_end - d_delivered)) {
        done = stream.work(x, n, d_target, room);
        advance(done.produced);
    }
    d_faults |= done.faults;
    return done;
}

size_t Output::copy(const sample* x, size_t n)
{
    n = std::min(n, d_room);
    std::copy_n(x, n, d_target);
    advance(n);
    return n;
}

bool Output::drain(Stream& stream)
{
    while (stream.ready()) {
        if (!feed(stream, nullptr, 0).produced)
            return false;
    }
    return true;
}

bool Output::finish(Stream& stream)
{
    if (!drain(stream))
        return false;
    const size_t zeros = std::min<uint64_t>(d_room, d_end - std::min(d_end, d_delivered));
    std::fill_n(d_target, zeros, sample());
    advance(zeros);
    if (d_delivered < d_end)
        return false;
    retract();
    return true;
}

void Output::advance(size_t n)
{
    d_target += n;
    d_room -= n;
    d_delivered += n;
}

} // namespace gr::smoothofdm::framing
