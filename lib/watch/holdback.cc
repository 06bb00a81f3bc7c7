#include "watch/holdback.h"

#include <algorithm>

namespace gr::smoothofdm
{

Progress Holdback::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    // Only new input pushes older samples out, so a smaller `keep` makes nothing ready.
    const size_t all = d_held.size() + n_in;
    const size_t due = std::max(d_ready, n_in ? all - std::min(all, d_keep) : 0);
    const size_t given = std::min(due, n_out);

    const size_t old = std::min(given, d_held.size()), direct = given - old;
    std::copy_n(in, direct, std::copy_n(d_held.begin(), old, out));
    d_held.erase(d_held.begin(), d_held.begin() + old);
    d_ready -= std::min(d_ready, old);
    if (given < due)
        return {direct, given};
    d_held.insert(d_held.end(), in + direct, in + n_in);
    return {n_in, given};
}

void Holdback::restart()
{
    d_held.clear();
    d_ready = 0;
}

} // namespace gr::smoothofdm
