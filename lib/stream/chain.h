#pragma once

#include "stream/stream.h"

#include <vector>

namespace gr::smoothofdm
{

/// Streams in a row, as one stream. The first reads the caller's input and the last
/// writes the caller's output. Between them, samples pass in pieces that stay in the
/// cache.
///
/// Whenever a call returns, all that a stage had ready has gone into the next. So the
/// chain knows its own `ready` exactly, and a flush or a burst's end can follow at once.
class Chain : public Stream
{
public:
    /// The stages must outlive the chain. Only the first may insist on whole vectors.
    explicit Chain(std::vector<Stream*> stages);

    /// Flushes one stage into the next, and puts another of the same rate in its place.
    /// Its neighbours go on undisturbed. Within a burst, this may change the burst's
    /// length.
    void replace(size_t index, Stream* stage);

    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    size_t ready() const override;
    bool holding() const override;
    void flush() override;
    void open_burst() override;
    void close_burst() override;
    size_t plain_len(size_t n_in) const override;
    size_t head_len() const override;
    size_t burst_len(size_t n_in) const override;
    void restart() override;

private:
    Progress step(size_t index, const sample* in, size_t n_in, size_t room);
    void push(size_t index, const sample* in, size_t n_in);
    void drain(size_t index);
    void end_each(void (Stream::*end)());
    size_t first_piece_len() const;
    size_t last() const { return d_stages.size() - 1; }

    std::vector<Stream*> d_stages;
    std::vector<std::vector<sample>> d_pieces; ///< each stage's output

    sample* d_out = nullptr; ///< what is left of the caller's buffer
    size_t d_room = 0;
    std::vector<sample> d_overflow; ///< output that found no room there
    size_t d_given = 0;             ///< of d_overflow
    unsigned d_faults = 0;
};

} // namespace gr::smoothofdm
