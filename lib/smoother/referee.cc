#include "smoother/referee.h"

#include <algorithm>
#include <cmath>

namespace gr::smoothofdm
{
namespace
{

// One join's reading is a few Gaussian values squared. The gain over n joins is off by
// more than this, over the root of n, about once in a thousand signals.
constexpr double doubt_of_one_db = 20;

// Of a trial. An exact join needs no others.
constexpr size_t fewest_joins = 12, most_spans = 64;

// A window is undone if that gains 3 dB and stays if it gains nothing, so a close call
// is split between the two. Plain joins need only come out no worse.
constexpr double worthwhile_db = 3, close_call_db = worthwhile_db / 2;
constexpr double no_worse_db = -0.1, worse_db = -0.4;

// A scheme that gains less on plain OFDM may lose by chance, or where noise hides a
// filter.
constexpr double weak_db = 2;

// A strange join adds 1 to the suspicion and a familiar one takes 2 away, so it grows
// only if two in three are strange.
constexpr int most_suspicion = 12;

// In joins that are read. What a window leaks depends more on which carriers are in use.
constexpr size_t plain_audit = 1 << 16, window_audit = 1 << 10, until_appeal = 1 << 12;

// Noise is even along a prefix. A filter too weak to show in one join still leaves so
// many times more at the ends. Chance adds the n-th root of the second factor in n joins.
constexpr double uneven = 3, uneven_by_chance = 60;

} // namespace

void Referee::Evidence::add(const Join& join, const std::optional<Reading>& reading)
{
    spans++;
    seen[join.look]++;
    rough += join.rough;
    broken += join.look == Join::unclear && !join.whole;
    if (join.look == Join::windowed)
        window = std::max(window, join.window);
    ends += join.ends;
    middle += join.middle;
    if (reading) {
        readings++;
        before += reading->before;
        after += reading->after;
    }
}

bool Referee::Evidence::filtered() const
{
    if (8 * strange() > joins())
        return true;
    const size_t n = seen[Join::plain];
    return n > treated() && ends > uneven * std::pow(uneven_by_chance, 1.0 / n) * middle;
}

double Referee::Evidence::gain_db() const
{
    return readings ? 10 * std::log10(before / after) : 0;
}

double Referee::Evidence::doubt_db() const
{
    return readings ? doubt_of_one_db / std::sqrt(readings) : INFINITY;
}

bool Referee::attend(const Join& join, bool known)
{
    if (d_state == leaving) {
        if (!worth_a_retrial(join))
            return false;
        enter(on_trial);
    } else if (d_state != on_trial) {
        if (d_state == trusting)
            enter(auditing);
        if (!known) {
            d_state = reviewing;
            d_suspicion++;
        } else if (join.look != Join::unclear) {
            d_suspicion = std::max(d_suspicion - 2, 0);
        }
    }
    return true;
}

bool Referee::worth_a_retrial(const Join& join)
{
    if (join.look == Join::unclear)
        return false;
    const bool hopeless = join.look == Join::shaped || join.look == Join::noisy;
    d_hopeful = hopeless ? 0 : d_hopeful + 1;
    d_exact = join.look == Join::exact && !d_refused_exact ? d_exact + 1 : 0;
    d_on_appeal = d_hopeful >= until_appeal;
    return d_on_appeal || d_exact > 1;
}

bool Referee::patient(Break cause) const
{
    if (d_state == reviewing)
        return d_suspicion > 1;
    return !presumed_to_gain() || (cause == out_of_time && !promising());
}

Referee::Ruling Referee::rule(const Join& join, const std::optional<Reading>& reading)
{
    d_evidence.add(join, reading);
    return d_state == on_trial ? trial(join) : d_state == auditing ? audit() : review();
}

Referee::Ruling Referee::trial(const Join& join)
{
    const Evidence& all = d_evidence;
    const double gain = all.gain_db(), doubt = all.doubt_db();
    const bool last = all.spans >= most_spans;
    const bool no_worse = presumed_to_gain() && gain >= no_worse_db;
    if (join.look == Join::exact && join.inner && no_worse && !all.strange())
        return trust();
    // The first estimates of the noise are rough.
    const bool telling = all.seen[Join::shaped] >= 3 || all.strange() >= fewest_joins;
    if (telling && 4 * all.strange() > all.joins())
        return refuse(charge());
    if (all.joins() < fewest_joins || all.filtered())
        return last ? refuse(charge()) : wait;
    if (gain >= doubt || (no_worse && (last || promising())) ||
        (last && gain >= close_call_db))
        return trust();
    if (last || gain + doubt <= (presumed_to_gain() ? 0 : worthwhile_db))
        return refuse(no_gain);
    return wait;
}

Referee::Ruling Referee::audit()
{
    const double gain = d_evidence.gain_db(), doubt = d_evidence.doubt_db();
    const bool last = d_evidence.spans >= most_spans;
    if (gain + doubt <= 0 || (last && gain + doubt / 4 <= worse_db))
        return refuse(no_gain);
    if ((gain >= doubt && !d_suspicion) || last)
        enter(trusting);
    return keep;
}

Referee::Ruling Referee::review()
{
    if (d_suspicion >= most_suspicion) {
        enter(on_trial);
        return wait;
    }
    if (d_suspicion && d_evidence.spans < most_spans)
        return wait;
    d_state = auditing;
    return audit();
}

// Without a verdict, only what is held is judged, and the trial goes on with the next
// symbols.
Referee::Ruling Referee::conclude(Break cause)
{
    const Evidence& all = d_evidence;
    if (d_state == reviewing) {
        d_state = auditing;
        const bool harms = 3 * d_suspicion > most_suspicion ||
                           (d_suspicion > 1 && (cause == lost || all.gain_db() < 0));
        d_reason = already_shaped;
        return harms ? restore : keep;
    }
    if (d_state != on_trial)
        return keep;
    if (cause == lost) {
        d_reason = all.strange() ? charge() : unrecognised;
        d_adrift = true;
        enter(on_trial);
        return restore;
    }
    if (d_adrift && all.joins() < fewest_joins / 4 && !all.seen[Join::exact]) {
        d_reason = unrecognised;
        return restore;
    }
    if (all.filtered()) {
        d_reason = charge();
        return restore;
    }
    if (presumed_to_gain() && all.gain_db() + all.doubt_db() / 2 > 0)
        return cause == out_of_time ? trust() : keep;
    d_reason = no_gain;
    const double enough = std::max(close_call_db, weak() ? all.doubt_db() : 0);
    return all.gain_db() >= enough ? keep : restore;
}

bool Referee::weak() const { return d_gain_db < weak_db; }

bool Referee::presumed_to_gain() const
{
    const Evidence& all = d_evidence;
    if (d_gain_db < no_worse_db || (weak() && 2 * all.rough > all.plain()))
        return false;
    return !d_on_appeal && 4 * (all.treated() + all.broken) <= all.plain();
}

// In noise, a join that looks plain may have been filtered, and would then lose a little.
bool Referee::promising() const
{
    const Evidence& all = d_evidence;
    return all.seen[Join::exact] > all.seen[Join::plain] ||
           all.gain_db() >= all.doubt_db() / 4;
}

Outcome Referee::charge() const
{
    return d_evidence.seen[Join::noisy] > d_evidence.seen[Join::shaped] ? too_noisy
                                                                        : already_shaped;
}

unsigned Referee::objection() const
{
    return d_state == on_trial || d_state == leaving ? unsigned(d_reason) : 0;
}

void Referee::change_scheme(float gain_db)
{
    const bool trusted = d_state != on_trial && d_state != leaving && !d_treated;
    const bool rough = d_rough;
    *this = {};
    d_rough = rough;
    d_gain_db = gain_db;
    if (trusted && !(gain_db < no_worse_db))
        enter(auditing);
}

void Referee::restart()
{
    d_state = on_trial;
    change_scheme(d_gain_db);
}

void Referee::enter(State state)
{
    d_state = state;
    d_evidence = {};
    d_suspicion = 0;
    d_until_audit = d_treated ? window_audit : plain_audit;
}

// The trial's readings may have been too few, so an audit follows.
Referee::Ruling Referee::trust()
{
    // In noise, a window's last samples show in one symbol and not in the next.
    const size_t window = d_evidence.window;
    d_window = window + window / 4 + 1;
    d_treated = d_evidence.treated();
    d_rough = d_evidence.joins() > d_evidence.seen[Join::exact];
    d_on_appeal = d_adrift = false;
    enter(auditing);
    return keep;
}

Referee::Ruling Referee::refuse(Outcome reason)
{
    d_reason = reason;
    d_refused_exact = reason == no_gain && d_evidence.seen[Join::exact];
    d_exact = d_hopeful = 0;
    enter(leaving);
    return restore;
}

} // namespace gr::smoothofdm
