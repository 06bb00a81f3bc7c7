#include "smoother/repeats.h"
#include "arithmetic/vectorised.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

// As shares of a symbol's power: the worst mean mismatch, which is 10 dB more than that
// of an 8-bit recording 20 dB below full scale; and the bounds on one sample's.
constexpr float worst_noise = 0.02f;
constexpr float least_tolerance = 1e-6f, most_tolerance = 0.15f;

// A run is believed if chance makes one as good less often than exp(-odds): one in 10^9
// where it may lie anywhere, and one in 10^5 at a given place.
constexpr float odds_anywhere = 21, odds_in_place = 11.5f;

// Below these shares of the power, a closer match is no better evidence: in any signal,
// which may have few values, and in the rounding of float32.
constexpr float least_share = 1e-4f, least_float_share = 1e-12f;

// The step of the lattice that the samples lie on, or 0 if they lie on none.
float converter_step(const sample* x, size_t n)
{
    const float* p = parts(x);
    n = 2 * std::min<size_t>(n, 256);
    float step = INFINITY;
    for (size_t i = 2; i < n; i++) {
        for (float gap : {std::abs(p[i] - p[i - 1]), std::abs(p[i] - p[i - 2])})
            step = gap > 0 && gap < step ? gap : step;
    }
    for (size_t i = 1; i < std::min<size_t>(n, 16); i++) {
        const float steps = std::abs(p[i] - p[0]) / step;
        if (!(steps < 1e3f && std::abs(steps - int(steps + 0.5f)) < 0.02f))
            return 0;
    }
    return std::isfinite(step) ? step : 0;
}

// The share of the sample rate that a signal fills, from how alike its neighbouring
// samples are. It errs upwards.
float bandwidth_of(const sample* x, size_t n)
{
    n = std::min<size_t>(n, 512) - 1;
    const float alike = std::abs(correlation(x, n)) / std::sqrt(energy(x, n)) /
                        std::sqrt(energy(x + 1, n));
    return alike < 1 ? 0.83f * std::sqrt(1 - alike * alike) : 0;
}

} // namespace

float Levels::tolerance() const
{
    const float most =
        std::max({24 * noise, 2.5f * step * step, least_tolerance * power});
    return std::min(most, most_tolerance * power);
}

float Levels::quiet() const
{
    return std::clamp(6 * noise, 1e-12f * power, worst_noise * power);
}

Repeats::Repeats(const Layout& layout)
    : d_lag(layout.fft_len()), d_turn(layout.turn()), d_bandwidth(layout.bandwidth()),
      d_shortest_prefix(layout.prefixes().back()), d_streak(1 + size_t(3 / d_bandwidth)),
      d_seed(std::min(d_streak, std::max<size_t>(d_shortest_prefix / 2, 2)))
{
}

void Repeats::learn(const Levels& levels)
{
    const float noise =
        d_levels.power ? 0.875f * d_levels.noise + 0.125f * levels.noise : levels.noise;
    d_levels = {levels.power, std::min(noise, worst_noise * levels.power), levels.step};
}

bool Repeats::roughly(const sample* x, size_t n, float power) const
{
    return distance(x, x + d_lag, n, d_turn) <= worst_noise * power * n;
}

bool Repeats::resembles(const sample* x, size_t n, float power) const
{
    const size_t edge = n / 4;
    return roughly(x + edge, n - 2 * edge, 10 * power);
}

size_t Repeats::exact(const sample* x, size_t n, const Levels& levels) const
{
    const float most = std::max({10 * least_tolerance * levels.power,
                                 2.5f * levels.step * levels.step,
                                 8 * d_levels.noise});
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += mismatch(x + i) <= most;
    return count;
}

Levels Repeats::symbol(const sample* x, size_t prefix) const
{
    Levels found = d_levels;
    found.power = energy(x, d_lag + prefix) / (d_lag + prefix);
    const float total = distance(x, x + d_lag, prefix, d_turn);
    if (!(found.power > 0 && std::isfinite(found.power) &&
          total <= worst_noise * found.power * prefix))
        return {};
    if (total <= least_tolerance * found.power) {
        found.noise = total / std::max<size_t>(prefix, 1);
        return found;
    }

    // A window spoils the start of a prefix. A stream that is one sample out of step
    // spoils only its first or its last sample.
    if (!d_levels.power) {
        const size_t half = prefix / 2;
        const float front = distance(x, x + d_lag, half, d_turn);
        const float back = distance(x + half, x + half + d_lag, prefix - half, d_turn);
        found.noise = half < 2 ? total / prefix : std::min(front, back) / half;
    }
    if (std::max(mismatch(x), mismatch(x + prefix - 1)) > found.tolerance())
        return {};
    found.noise = total / prefix;
    return found;
}

Levels Repeats::windowed_symbol(const sample* x, size_t prefix) const
{
    const size_t end = std::min(std::max<size_t>(prefix / 8, 2), prefix);
    // The last sample may be the first of the next window, which is no noise.
    const float last = mismatch(x + prefix - 1),
                noise = 2 * std::min(last, mismatch(x + prefix - end));
    const Levels found{
        energy(x, d_lag + prefix) / (d_lag + prefix), noise, d_levels.step};
    if (std::isfinite(found.power) && last <= d_levels.tolerance() &&
        roughly(x + prefix - end, end, found.power / 2))
        return found;
    return {};
}

size_t Repeats::first_repeat(const sample* x, size_t first, size_t end) const
{
    while (first < end && mismatch(x + first) > d_levels.tolerance())
        first++;
    return first;
}

size_t Repeats::continuation(View& view, size_t most) const
{
    const float tolerance = d_levels.tolerance();
    size_t n = 0;
    while (n < most && view.has(n + 1) && mismatch(view.x + n - d_lag) <= tolerance)
        n++;
    return n;
}

// By chance this holds for one sample in eight, at any level, and never for silence.
bool Repeats::alike(const sample* x, float slack) const
{
    return mismatch(x) < (std::norm(x[0]) + std::norm(x[d_lag])) / 4 + slack;
}

std::optional<Run> Repeats::run_ending(View& view, size_t end) const
{
    if (end < 2 || !view.has(end + d_lag))
        return {};
    const float slack = d_levels.quiet();
    if (!alike(view.x + end - 2, slack) || !alike(view.x + end - 1, slack))
        return {};
    return examine(view, end - 2, end, odds_in_place);
}

std::optional<Run> Repeats::search(View& view, size_t& position, size_t limit) const
{
    while (position < limit && view.has(position + d_seed + d_lag)) {
        // A seed is tried from its end, so that most samples are never looked at.
        size_t left = d_seed;
        while (left && alike(view.x + position + left - 1))
            left--;
        if (left) {
            position += left;
            continue;
        }
        size_t end = position + d_seed;
        const auto run = examine(view, position, end, odds_anywhere);
        if (run || view.wanted)
            return run;
        position = end;
    }
    return {};
}

// Widens a seed, by a test so lenient that the result holds the whole run.
void Repeats::grow(View& view, size_t& first, size_t& end) const
{
    constexpr size_t block = 16;
    const sample* x = view.x;
    const float slack =
        std::max(2 * worst_noise * energy(x + first, end - first) / (end - first),
                 d_levels.noise ? d_levels.quiet() : 0);
    const auto outward = [&](const auto& holds) -> size_t {
        return holds(1) ? 1 : holds(2) ? 2 : 0;
    };
    const size_t earliest = end - std::min(end, d_lag);
    for (size_t step = 1; step;) {
        step = outward([&](size_t n) {
            return first >= earliest + n && alike(x + first - n, slack);
        });
        first -= step;
    }
    const size_t latest = first + d_lag;
    for (size_t step = 1; step;) {
        // The shortcut may not ask for samples that the single steps would not.
        const bool leaps = end + block <= latest && end + block + d_lag <= view.size &&
                           distance(x + end, x + end + d_lag, block, d_turn) < slack;
        step = leaps ? block : outward([&](size_t n) {
            return end + n <= latest && view.has(end + n + d_lag) &&
                   alike(x + end + n - 1, slack);
        });
        end += step;
    }
}

// Moves `end` past all that it has looked at.
std::optional<Run>
Repeats::examine(View& view, size_t first, size_t& end, float odds) const
{
    const sample* x = view.x;
    grow(view, first, end);
    if (view.wanted)
        return {};

    // The noise comes from the lower quartile of the later samples. A window spoils the
    // earlier ones, and the last few may be alike by chance.
    std::array<float, 15> some{};
    const size_t length = end - first,
                 later = std::max(length / 2, std::min(length, some.size()));
    const size_t count = std::min(later, some.size());
    for (size_t i = 0; i < count; i++)
        some[i] = std::min(INFINITY, mismatch(x + end - 1 - i * later / count));
    const auto quartile = some.begin() + count / 4;
    std::sort(some.begin(), some.begin() + count);
    if (!(*quartile <= 2 * worst_noise * energy(x + first, length) / length))
        return {};

    Levels levels{energy(x + end, d_lag) / d_lag, 0, converter_step(x + end, d_lag)};
    if (!(std::isfinite(levels.power) && *quartile <= worst_noise / 2 * levels.power))
        return {};
    // Rounding errors are zero too often for a quartile.
    float rounding = 0;
    for (size_t i = 0; i < count; i++)
        rounding += std::min(some[i], 3 * levels.step * levels.step) / count;
    // Two samples that repeat all but exactly show that there is next to no noise.
    const float noise = std::max(std::min(4 * *quartile, 300 * some[1]), rounding);
    levels.noise = std::max(noise, d_levels.noise);

    Run run{first, end, levels, 0};
    const float tolerance = levels.tolerance();
    const auto pair_holds = [&](size_t at) {
        return mismatch(x + at) <= tolerance && mismatch(x + at + 1) <= tolerance;
    };
    while (run.first + 2 <= run.end && !pair_holds(run.first))
        run.first++;
    while (run.first + 2 <= run.end && !pair_holds(run.end - 2))
        run.end--;
    const size_t n = run.end - run.first;
    if (n < 2)
        return {};

    // Independent samples come within a share r of each other's power with a probability
    // of about r. Rounded ones can be equal by chance, so r has a floor.
    run.levels.noise = noise;
    const float share = distance(x + run.first, x + run.first + d_lag, n, d_turn) /
                        energy(x + run.first, n);
    const float floor =
        std::max(levels.step * levels.step / levels.power, least_float_share);
    const auto odds_of = [&](float bandwidth, float least) {
        return -(1 + (n - 1) * bandwidth) * std::log(std::max({share, floor, least}));
    };
    // A few carriers have few independent samples, but half a prefix of exact ones will
    // do.
    const float bandwidth = std::min(d_bandwidth, bandwidth_of(x + end, d_lag));
    const bool whole = 2 * n >= d_shortest_prefix && n < d_lag;
    run.freedom = 1 + (n - 1) * bandwidth;
    if (!(std::min(odds_of(d_bandwidth, least_share),
                   odds_of(bandwidth, whole ? 0 : least_share)) >= odds))
        return {};
    return run;
}

} // namespace gr::smoothofdm
