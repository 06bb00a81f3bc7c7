#pragma once

#include "smoother/join.h"
#include "smoother/record.h"

#include <array>

namespace gr::smoothofdm
{

/// What a smoother did with its input, as more bits of `Progress::faults`.
enum Outcome : unsigned {
    already_shaped = 1 << 7, ///< left alone: a filter or a scheme has shaped its joins
    no_gain = 1 << 8,        ///< left alone: smoothing was measured, and did not help
    too_noisy = 1 << 9,      ///< left alone: some of its symbols would be missed
    smoothed = 1 << 10,
    unrecognised = 1 << 11, ///< left alone: a long stretch without symbols
};

/// Decides whether a signal is smoothed: for the whole of it, and by measurement. It
/// takes more to overturn a verdict than to reach one, so a doubtful signal stays as it
/// began.
///
/// It hears of each span twice. `admits` says whether to smooth it. If the referee is
/// then `watching`, `rule` must follow. While it is `holding`, the output waits.
class Referee
{
public:
    enum Ruling {
        wait,    ///< hold on, if anything is held
        keep,    ///< what is held leaves smoothed
        restore, ///< it leaves as it came
    };

    /// Why what is held cannot wait for more joins.
    enum Break { silence, lost, out_of_time };

    bool admits(const Join& join)
    {
        const bool known = familiar(join);
        d_seamless = join.look == Join::seamless;
        return (d_state == trusting && known && --d_until_audit) || attend(join, known);
    }

    bool watching() const { return holding() || d_state == auditing; }
    bool holding() const { return d_state == on_trial || d_state == reviewing; }

    /// Whether it may hold more than the finder does. A plain signal never needs that.
    bool patient(Break cause) const;

    /// Whether the join tells anything of the gain. Any symbol rises abruptly from
    /// silence, however well the others are joined.
    static bool telling(const Join& join)
    {
        return join.inner || join.look == Join::windowed;
    }

    Ruling rule(const Join& join, const std::optional<Reading>& reading);

    /// It never rules `wait`.
    Ruling conclude(Break cause);

    /// Why the signal is left alone, or 0 if it is trusted.
    unsigned objection() const;

    /// Another scheme takes over. It gains so much on plain OFDM, or NaN if unknown.
    void change_scheme(float gain_db);

    /// Forgets the signal.
    void restart();

private:
    enum State {
        on_trial,  ///< nothing is known: hold the output, and measure
        trusting,  ///< smooth
        auditing,  ///< smooth, and measure until the gain is beyond doubt
        reviewing, ///< a strange join has come: hold the output until familiar ones
                   ///< follow
        leaving,   ///< pass everything, until the signal looks as if it has changed
    };

    /// The joins that have been seen and measured.
    struct Evidence {
        std::array<size_t, Join::looks> seen{};
        size_t spans = 0, window = 0, readings = 0, rough = 0;
        size_t broken = 0; ///< unclear symbols whose prefixes are not whole
        double before = 0, after = 0, ends = 0, middle = 0;

        void add(const Join& join, const std::optional<Reading>& reading);
        size_t joins() const { return spans - seen[Join::unclear]; }
        size_t plain() const { return seen[Join::exact] + seen[Join::plain]; }
        size_t treated() const { return seen[Join::windowed] + seen[Join::seamless]; }
        size_t strange() const { return seen[Join::shaped] + seen[Join::noisy]; }
        bool filtered() const;
        double gain_db() const;
        double doubt_db() const;
    };

    bool familiar(const Join& join) const
    {
        switch (join.look) {
        case Join::seamless: // one alone is chance
            return d_treated || !d_seamless;
        case Join::windowed:
            return d_treated && join.window <= d_window;
        case Join::plain:
            return d_rough || !join.rough;
        default:
            return join.look != Join::shaped;
        }
    }

    bool attend(const Join& join, bool known);
    bool worth_a_retrial(const Join& join);
    Ruling trial(const Join& join);
    Ruling audit();
    Ruling review();
    bool weak() const;
    bool presumed_to_gain() const;
    bool promising() const;
    Outcome charge() const;
    void enter(State state);
    Ruling trust();
    Ruling refuse(Outcome reason);

    State d_state = on_trial;
    Evidence d_evidence;
    float d_gain_db = 0;     ///< the scheme's, on plain OFDM
    bool d_adrift = false;   ///< something else came before this trial
    bool d_seamless = false; ///< the last join

    // While it is trusted.
    bool d_treated = false; ///< windowed or seamless joins have passed the trial
    bool d_rough = false;   ///< or any that were not exact
    size_t d_window = 0;    ///< the longest that has
    size_t d_until_audit = 0;
    int d_suspicion = 0; ///< strange joins raise it, and familiar ones lower it

    // Once it has been refused.
    Outcome d_reason = no_gain;
    bool d_refused_exact = false;
    size_t d_exact = 0, d_hopeful = 0; ///< joins in a row that are so
    bool d_on_appeal = false;          ///< this trial is for no reason but the time
};

} // namespace gr::smoothofdm
