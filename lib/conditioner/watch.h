#pragma once

#include "arithmetic/vectors.h"
#include "conditioner/track.h"

#include <array>

namespace gr::smoothofdm::conditioning
{

/// Holds back the parts of the input that need a closer look: where it grows louder than
/// expected, and now and then for a review. The opening of each burst is held too, so
/// that a weak preamble has not left by the time that its payload raises the alarm.
class Watch
{
public:
    /// The power is averaged over so many steps.
    static constexpr std::array<float, 4> spans = {1, 8, 64, 512};
    using Powers = std::array<float, spans.size()>;

    /// Each hold lasts `hold_len` samples at first.
    explicit Watch(size_t hold_len) : d_hold_len(hold_len) {}

    /// Sees the next step, or the last part of one. Returns whether it keeps it.
    bool keeps(const sample* x, size_t n);

    const std::vector<sample>& held() const { return d_held; }
    bool full() const { return d_held.size() >= d_wanted; }
    /// Whether what is held must be looked at.
    bool due() const { return d_alarm || d_review_due; }
    bool alarm() const { return d_alarm; }
    /// The highest power of a step since `expect`.
    float loudest() const { return d_loudest; }

    /// Goes on holding, until there are so many samples.
    void extend(size_t samples) { d_wanted = samples; }
    /// An average above its limit raises the alarm. A review is due after so many
    /// samples that are not silent.
    void expect(const Powers& limits, size_t review);
    void release();
    /// What follows is the opening of a burst.
    void pause() { d_since_pause = 0; }

private:
    std::vector<sample> d_held;
    size_t d_hold_len, d_wanted = 0;
    Powers d_limits = {}, d_averages = {};
    float d_loudest = 0;
    size_t d_review = 0, d_since_look = 0, d_since_pause = 0;
    bool d_alarm = false, d_review_due = false;
};

} // namespace gr::smoothofdm::conditioning
