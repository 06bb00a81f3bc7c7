#include "resampler/resampler.h"
#include "arithmetic/require.h"

#include <algorithm>

namespace gr::smoothofdm::resampling
{
namespace
{

/// Input is taken in pieces that stay in the nearest cache, beside the taps.
constexpr int64_t piece_len = 1536;

/// Enough for a longer filter to take over from a short one.
constexpr int64_t least_history = 256;

/// Far above any signal, and so far below the largest float that no sum of taps
/// overflows.
constexpr float largest_part = 1e30f;

bool make_finite(sample* x, size_t n)
{
    if (finite(x, n))
        return true;
    bool was_finite = true;
    for (sample* end = x + n; x < end; x++) {
        const bool good = std::isfinite(x->real()) && std::isfinite(x->imag());
        *x = good ? sample(std::clamp(x->real(), -largest_part, largest_part),
                           std::clamp(x->imag(), -largest_part, largest_part))
                  : sample();
        was_finite &= good;
    }
    return was_finite;
}

} // namespace

Resampler::Resampler(Polyphase filters, const Oscillator& oscillator)
    : d_filters(std::move(filters)), d_oscillator(oscillator),
      d_history(
          std::max<int64_t>(2 * d_filters.reach() + d_filters.slack(), least_history)),
      d_line(2 * d_history + piece_len)
{
    restart();
}

Progress Resampler::work(const sample* in, size_t n_in, sample* out, size_t n_out)
{
    Progress done;
    done.produced = std::min(d_queue.size() - d_sent, n_out);
    std::copy_n(d_queue.begin() + d_sent, done.produced, out);
    if ((d_sent += done.produced) == d_queue.size()) {
        d_queue.clear();
        d_sent = 0;
    }
    while (done.produced < n_out) {
        const size_t room = n_out - done.produced, due = std::min(computable(), room);
        if (due) {
            make(due, out + done.produced);
            done.produced += due;
        } else if (done.consumed < n_in) {
            // As much as the room calls for, so that little is left waiting.
            const Instant last =
                d_filters.after(d_next, std::min<size_t>(room, 1 << 20) - 1);
            const size_t wanted = last.whole + d_filters.reach() + 1 - d_filled;
            const size_t count = std::min(wanted, n_in - done.consumed);
            done.consumed += take(in + done.consumed, count, done.faults);
        } else {
            break;
        }
    }
    return done;
}

bool Resampler::holding() const
{
    return d_filters.count(d_next, d_filled) > computable();
}

void Resampler::flush()
{
    queue_until(d_filled);
    // A pause must not change the length of a burst.
    begin_in_silence(d_in_burst ? Instant{d_next.whole - d_filled, d_next.phase}
                                : Instant{});
}

void Resampler::open_burst()
{
    d_in_burst = true;
    begin_in_silence(d_filters.after({}, -int64_t(head_len())));
}

void Resampler::close_burst()
{
    queue_until(d_filled + (d_in_burst ? ringing() : 0));
    d_in_burst = false;
    begin_in_silence({});
}

size_t Resampler::head_len() const { return d_filters.spread(); }

size_t Resampler::burst_len(size_t n_in) const
{
    return head_len() + plain_len(n_in + ringing());
}

void Resampler::restart()
{
    d_in_burst = false;
    d_queue.clear();
    d_sent = 0;
    d_oscillator.restart();
    begin_in_silence({});
}

void Resampler::change(const Resampler& other)
{
    require(other.d_filters.up() == d_filters.up() &&
                other.d_filters.down() == d_filters.down(),
            "the other resampler has another ratio");
    // The history never shrinks, since what waits in the line must stay there.
    const int64_t more = std::max<int64_t>(other.d_history - d_history, 0);
    d_line.insert(d_line.begin(), more, sample());
    d_line.resize(d_line.size() + more);
    d_history += more;
    d_filled += more;
    d_next.whole += more;
    d_filters = other.d_filters;
}

// How long the filter rings after a burst, in input samples.
int64_t Resampler::ringing() const { return std::max<int64_t>(d_filters.reach() - 1, 0); }

size_t Resampler::computable() const
{
    return d_filters.count(d_next, d_filled - d_filters.reach());
}

// Only once all that was computable has been made.
size_t Resampler::take(const sample* in, size_t n, unsigned& faults)
{
    if (d_filled == d_history + piece_len) {
        std::copy_n(d_line.begin() + piece_len, d_history, d_line.begin());
        d_filled -= piece_len;
        d_next.whole -= piece_len;
    }
    n = std::min<size_t>(n, d_history + piece_len - d_filled);
    sample* const taken = &d_line[d_filled];
    std::copy_n(in, n, taken);
    if (!make_finite(taken, n))
        faults |= non_finite;
    d_filled += n;
    return n;
}

void Resampler::make(size_t n, sample* out)
{
    d_filters.run(d_line.data(), d_next, n, out);
    d_oscillator.mix(out, n);
    d_next = d_filters.after(d_next, n);
}

// Makes every output before the place `end`, as if silence followed the input.
void Resampler::queue_until(int64_t end)
{
    std::fill_n(d_line.begin() + d_filled, 2 * d_filters.reach(), sample());
    const size_t queued = d_queue.size(), n = d_filters.count(d_next, end);
    d_queue.resize(queued + n);
    make(n, d_queue.data() + queued);
}

// `first` is the next output's time, counted from the next input.
void Resampler::begin_in_silence(Instant first)
{
    std::fill_n(d_line.begin(), d_history, sample());
    d_filled = d_history;
    d_next = {d_history + first.whole, first.phase};
}

} // namespace gr::smoothofdm::resampling
