#include "symbols/outlet.h"

#include <algorithm>

namespace gr::smoothofdm
{

void Outlet::open(sample* out, size_t room)
{
    d_out = out;
    d_room = room;
    drain();
}

size_t Outlet::close()
{
    drain();
    const size_t delivered = d_used - (back() - std::min(back(), queued()));
    d_queue.insert(d_queue.begin() + d_first, d_out + delivered, d_out + d_used);
    d_out = nullptr;
    d_room = d_used = 0;
    return delivered;
}

void Outlet::keep(size_t samples)
{
    d_keep = samples;
    d_loose = std::min(d_loose, samples);
}

void Outlet::hold()
{
    d_holding = true;
    d_held = d_loose;
}

void Outlet::release()
{
    d_holding = false;
    d_held = 0;
}

void Outlet::clear()
{
    release();
    d_queue.clear();
    d_first = d_loose = 0;
}

sample* Outlet::claim(size_t n)
{
    d_claimed += n;
    d_held += d_holding ? n : 0;
    d_loose = std::min(d_loose + n, d_keep);
    if (!queued() && d_used + n <= d_room) {
        d_used += n;
        return d_out + d_used - n;
    }
    d_queue.resize(d_queue.size() + n);
    return d_queue.data() + d_queue.size() - n;
}

void Outlet::add_behind(const sample* x, size_t n, size_t skip)
{
    const size_t end = d_used + queued() - skip, first = end - n;
    const size_t split = std::clamp(d_used, first, end);
    if (first < split)
        add(x, split - first, d_out + first);
    if (split < end)
        add(x + split - first, end - split, d_queue.data() + d_first + split - d_used);
}

void Outlet::read_behind(sample* x, size_t n) const
{
    const size_t late = std::min(n, queued());
    std::copy_n(d_out + d_used - (n - late), n - late, x);
    std::copy_n(d_queue.end() - late, late, x + n - late);
}

void Outlet::replace_behind(const sample* x, size_t n)
{
    const size_t late = std::min(n, queued());
    std::copy_n(x, n - late, d_out + d_used - (n - late));
    std::copy_n(x + n - late, late, d_queue.end() - late);
}

void Outlet::drain()
{
    const size_t count = std::min(queued(), d_room - d_used);
    std::copy_n(d_queue.begin() + d_first, count, d_out + d_used);
    d_used += count;
    d_first += count;
    if (d_first >= queued()) {
        d_queue.erase(d_queue.begin(), d_queue.begin() + d_first);
        d_first = 0;
    }
}

} // namespace gr::smoothofdm
