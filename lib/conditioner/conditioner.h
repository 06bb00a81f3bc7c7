#pragma once

#include "conditioner/fader.h"
#include "conditioner/intake.h"
#include "conditioner/level_meter.h"
#include "conditioner/peak_canceller.h"
#include "conditioner/rounder.h"
#include "conditioner/watch.h"
#include "predistorter/predistorter.h"
#include "stream/stream.h"

#include <functional>
#include <optional>

namespace gr::smoothofdm::conditioning
{

/// What can change while the conditioner runs.
struct Setting {
    float gain;    ///< takes the input to the scale on which peaks are brought down to 1
    float ceiling; ///< on that scale: samples above it are faded down before the rounds
    float loud;  ///< on that scale: a step of more mean power is louder than was declared
    float limit; ///< takes that scale to the output's, and leaves room for the noise
    float wary;  ///< takes its place beside a step that is louder than was declared
    Search search;
    Rounder rounder;
    std::optional<predistortion::Correction> correction;
};

/// What came of a look at the input that a `Watch` holds.
struct Verdict {
    size_t wanted; ///< if this is more than is held, the rest does not count
    Watch::Powers limits;
    size_t review;
    std::optional<Setting> setting; ///< from the first of the held samples on
    bool afresh; ///< all before them was noise, so the setting starts without a glide
};

/// Looks at what is held. Its second argument tells that no more will come.
using Judge = std::function<Verdict(const Watch&, bool)>;

/// The last stage of the transmitter:
///
///     intake -> watch -> fader -> peak canceller -> fader -> predistorter -> rounder
///
/// The first fader sets the level, and tames an input that is far too loud. The second
/// takes away what the canceller's rounds have left. Both are idle on the signal that was
/// declared.
class Conditioner : public Stream
{
public:
    /// Energies on the output's scale, before rounding.
    struct Tally {
        double signal = 0, error = 0;
    };

    /// The first samples of a signal are tallied apart from the rest.
    struct Tallies {
        Tally opening, rest;
    };

    Conditioner(const Interpolators& filters,
                Pulse pulse,
                const Fader& fader,
                LevelMeter meter,
                const Setting& setting,
                size_t opening_len);

    /// The gain glides to the new setting. Only the last of several calls in a row
    /// counts.
    void change(const Setting& setting);

    /// From now on, the judge is shown what a watch holds, and may change the setting.
    void set_judge(Judge judge, size_t hold_len);

    /// Ends any hold at once, as if no more input would come.
    void end_hold();

    /// The input, and what lowering its peaks has cost, since `forget` or the last
    /// change.
    const LevelMeter& meter() const { return d_meter; }
    Tallies tallies() const { return d_tallies; }
    void forget();

    /// The output from `first` on will be cut out and repeated every `period` samples.
    /// The shaped noise then ends before each seam, as it does before silence.
    void set_loop(size_t first, size_t period);

    Progress work(const sample* in, size_t n_in, sample* out, size_t n_out) override;
    size_t ready() const override { return d_made - d_given; }
    bool holding() const override { return d_held; }
    void flush() override;
    void restart() override;

private:
    /// How far `d_limited` trails the intake. The predistorter reads a cell ahead.
    ptrdiff_t limited_lag() const
    {
        return d_before.lag() + d_canceller.lag() + d_after.lag();
    }
    ptrdiff_t lag() const { return limited_lag() + cell_len; }
    bool correction_changing() const
    {
        return d_to_glide > 0 || d_predistorter.gliding();
    }
    size_t give(sample* out, size_t room);
    void admit();
    void decide(bool last);
    void drain();
    void step();
    void set_level();
    void limit();
    const sample* predistort();
    void round(const sample* x);
    void begin_change();
    void start_from_silence();

    Fader d_before, d_after;
    PeakCanceller d_canceller;
    Intake d_intake;
    Watch d_watch{0};
    Judge d_judge;
    LevelMeter d_meter;
    Tallies d_tallies;
    size_t d_opening_len, d_opened = 0;

    Setting d_setting;
    std::optional<Setting> d_next;
    Rounder d_rounder;
    predistortion::Predistorter d_predistorter;
    Track<sample> d_limited{2 * cell_len};
    alignas(64) sample d_corrected[step_len];
    ptrdiff_t d_to_glide = 0; ///< samples until the limit suits the new correction too
    float d_former_limit = 0;
    int d_wary = 0;           ///< steps that still get the room of a loud input
    ptrdiff_t d_changing = 0; ///< samples until a change has passed through every part

    std::vector<sample> d_ready;
    size_t d_made = 0, d_given = 0; ///< of d_ready
    ptrdiff_t d_early = 0; ///< output still to come from before the signal's start
    size_t d_held = 0;     ///< samples taken that are not ready yet
    size_t d_period = 0, d_to_seam = SIZE_MAX; ///< of a loop, in output samples
};

} // namespace gr::smoothofdm::conditioning
