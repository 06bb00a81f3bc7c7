#pragma once

#include "resampler/oscillator.h"
#include "resampler/polyphase.h"
#include "stream/stream.h"

namespace gr::smoothofdm::resampling
{

/// Changes the sample rate, then shifts the frequency. It adds no delay: the first output
/// after a flush, or after a burst's head, is at the time of the first input. A burst
/// gains all that the filter spreads before and after it. A NaN or an infinity becomes 0.
class Resampler : public Stream
{
public:
    Resampler(Polyphase filters, const Oscillator& oscillator);

    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    size_t ready() const override { return d_queue.size() - d_sent + computable(); }
    bool holding() const override;
    void flush() override;
    void open_burst() override;
    void close_burst() override;
    size_t plain_len(size_t n_in) const { return d_filters.count({}, n_in); }
    size_t head_len() const override;
    size_t burst_len(size_t n_in) const override;
    void restart() override;

    /// Goes on with the filters of `other`, which has the same ratio. The time and the
    /// shift's phase run on. It changes `burst_len`, so no promised burst may be open.
    void change(const Resampler& other);

private:
    int64_t ringing() const;
    size_t computable() const;
    size_t take(const sample* in, size_t n, unsigned& faults);
    void make(size_t n, sample* out);
    void queue_until(int64_t end);
    void begin_in_silence(Instant first);

    Polyphase d_filters;
    Oscillator d_oscillator;
    int64_t d_history;          ///< the inputs that an output yet to be made can need
    std::vector<sample> d_line; ///< those, and then the newest
    int64_t d_filled = 0;
    Instant d_next; ///< the next output's place in the line
    bool d_in_burst = false;
    std::vector<sample> d_queue; ///< what a flush made ready
    size_t d_sent = 0;
};

} // namespace gr::smoothofdm::resampling
