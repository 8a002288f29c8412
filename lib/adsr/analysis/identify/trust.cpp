#include <algorithm>

#include "adsr/analysis/identify/note_reader.h"

namespace adsr::identify {
namespace {

using Basis = separate::Separation::Basis;
using Kind = Modulation::Kind;
using remark::Doubt;

// Shares of the peak. The misfit and the level's own uncertainty may add up, and both are
// estimates, so together they stay well under the 5% that is promised.
constexpr double kMostError = 0.035;
constexpr double kMostRms = 0.015;
constexpr double kMostUncertainty = 0.025;

// RMS. A slow beat, or what is left of a change of timbre, is fitted as stages but for this much.
constexpr double kMostRmsIfInferred = 0.004;

constexpr double kRipple = 0.003;  // RMS, that sharp corners leave in a tone's level.

constexpr double kMostStartError = 0.004;  // Seconds; a standard error.

constexpr double kClearJump = 10;  // Deviations of the noise.

// Two pitches beat. A window evens that out, but not while one of them rises as quickly.
constexpr double kLoudTail = 0.2;  // Of the new note's peak.
constexpr double kFewestWindows = 1.5;

// A wave of few cycles, or on a level that is itself inferred, can stand in for much else, and so
// must fit twice as well.
bool is_tremolo_unsure(const DryLevel& dry, const fit::Misfit& misfit) {
  constexpr double kManyCycles = 4;
  const auto& all = dry.separation.modulations;
  const auto tremolo = std::ranges::find(all, Kind::tremolo, &Modulation::kind);
  if (tremolo == all.end()) return false;
  const double cycles = tremolo->rate.value_or(0) * misfit.length;
  const bool is_free = cycles < kManyCycles || dry.separation.basis == Basis::view;
  return misfit.rms_beyond_noise > kMostRmsIfInferred / (is_free ? 2 : 1);
}

std::optional<Doubt> doubt_of_level(const DryLevel& dry, const fit::Misfit& misfit) {
  const separate::Separation& separation = dry.separation;
  if (separation.has(Kind::reverb)) return Doubt::reverb;
  if (separation.basis == Basis::wavering && misfit.rms_beyond_noise > kMostRmsIfInferred)
    return Doubt::wavering_pitch;
  const bool adds_up = separation.uncertainty > misfit.worst_beyond_noise / 2 &&
                       separation.uncertainty + misfit.worst_beyond_noise > kMostError;
  const bool is_unsure = separation.uncertainty > kMostUncertainty || adds_up;
  const bool is_unconfirmed = misfit.rms_beyond_noise > kMostRmsIfInferred;
  if (separation.has(Kind::timbre) && (is_unsure || is_unconfirmed)) return Doubt::changing_timbre;
  if (is_tremolo_unsure(dry, misfit)) return Doubt::unsteady_tremolo;
  if (!is_unsure && !(separation.has(Kind::chorus) && is_unconfirmed)) return {};
  return separation.basis == Basis::voices ? Doubt::beating : Doubt::chorus;
}

}  // namespace

void flag_if_doubtful(NoteFinding& note, const DryLevel& dry, fit::Misfit misfit,
                      const fit::NoteModel& model, const fit::NoteModel& errors) {
  // The stages of a sound without pitch are less sure than the fit of their form says.
  const bool is_noise = dry.trace.is_tone() && !dry.carrier.hertz;
  const double most_gain_error = kMostUncertainty / (is_noise ? 4 : 2);
  const bool is_lost_in_tail = dry.has_new_pitch && model.has_attack &&
                               dry.trace.levels.front() > kLoudTail * model.gain &&
                               note.settings.attack.count() < kFewestWindows * dry.trace.window;
  // A fit cannot tell where between two points a jump lies, but the points themselves do.
  const bool jumps =
      note.settings.attack == Seconds(0) && model.gain > kClearJump * dry.trace.noise.deviation;
  // A pitch has no noise but its floor's. On a short note, beats would pass for more.
  if (dry.carrier.hertz)
    misfit.rms_beyond_noise =
        std::max(misfit.rms_beyond_noise, misfit.rms - model.rest / model.gain - kRipple);
  note.rms_error = misfit.rms;
  note.worst_error = misfit.worst;
  if (const std::optional<Doubt> doubt = doubt_of_level(dry, misfit)) {
    note.distrust(*doubt);
  } else if (misfit.rms_beyond_noise > kMostRms ||
             misfit.worst_beyond_noise + dry.separation.uncertainty > kMostError) {
    note.distrust(remark::PoorModel{misfit.worst, model.like, model.is_gate_known});
  } else if (!dry.is_under_way && !jumps && errors.start > kMostStartError) {
    note.distrust(remark::SlowOnset{Seconds(2 * errors.start)});
  } else if (note.shows("peak") && errors.gain > most_gain_error * model.gain &&
             model.attack.shape != fit::Shape::one_pole) {
    note.distrust(Doubt::short_peak);
  } else if (dry.has_tail && model.takeover != fit::Takeover::overlap) {
    note.distrust(Doubt::unseen_tail);
  } else if (is_lost_in_tail) {
    note.distrust(Doubt::attack_in_tail);
  } else if (!model.has_attack && model.takeover != fit::Takeover::silence &&
             !model.is_start_known) {
    note.distrust(Doubt::start_by_pitch);
  }
}

void flag_if_swell(NoteFinding& note, const NoteFinding& before) {
  constexpr double kFarSlower = 3;  // Velocity seldom changes an attack by as much.
  if (note.is_poor_fit || !before.shows("attack")) return;
  if (note.settings.attack > kFarSlower * before.settings.attack) {
    note.distrust(Doubt::may_be_swell);
  }
}

}  // namespace adsr::identify
