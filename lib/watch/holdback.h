#pragma once

#include "stream/stream.h"

#include <vector>

namespace gr::smoothofdm
{

/// Passes its input on unchanged, but keeps the newest samples back. So the stages after
/// it can still be changed for samples that a watch is not yet sure of.
class Holdback : public Stream
{
public:
    /// From now on so many samples stay, until more come or it is flushed.
    void keep(size_t n) { d_keep = n; }

    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    size_t ready() const override { return d_ready; }
    bool holding() const override { return d_held.size() > d_ready; }
    void flush() override { d_ready = d_held.size(); }
    void restart() override;

private:
    std::vector<sample> d_held;
    size_t d_keep = 0;
    size_t d_ready = 0; ///< the oldest of d_held, which were flushed
};

} // namespace gr::smoothofdm
