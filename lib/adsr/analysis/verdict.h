#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "adsr/analysis/cause.h"
#include "adsr/analysis/finding.h"
#include "adsr/analysis/signal.h"
#include "adsr/analysis/warning.h"
#include "adsr/core/error.h"
#include "adsr/score/score.h"

namespace adsr {

/// One stage of a signal, beside what the equations say of it.
struct StageFinding {
  std::string name;
  std::size_t note = 0;               ///< Its place among the notes of the voice.
  Seconds begin{};                    ///< By the equations.
  Seconds expected{};                 ///< Its length, by the equations.
  std::optional<Seconds> measured{};  ///< None if the samples cannot show one of its boundaries.
  double max_level_error = 0;         ///< NaN if a sample is.
  std::optional<Cause> problem{};
  bool is_measured_by_tau = false;  ///< It has no last corner, so `measured` goes by its decay.

  [[nodiscard]] bool ok() const { return !problem; }
};

/// Where a signal first leaves what is allowed, and why.
struct Fault {
  Seconds at{};       ///< From its first sample.
  std::string stage;  ///< That the equations have there.
  Cause cause{};
};

/// One envelope under one set of gates.
struct Trial {
  std::string label;  ///< Such as "released in decay", or "voice 12".
  Role role = Role::amplitude;
  std::vector<Gate> gates{};  ///< Of a preset, for the command that reproduces the trial.
  std::vector<StageFinding> stages{};
  std::optional<Fault> fault{};
  std::string blamed{};            ///< The stage whose error caused it; often the fault's own.
  std::size_t stages_checked = 0;  ///< More than are listed, for a long loop.
  std::vector<evidence::UnjudgedSetting> unjudged{};  ///< Only if it passes.

  [[nodiscard]] bool ok() const { return !fault && std::ranges::all_of(stages, &StageFinding::ok); }
};

/// One entry of an `expect` list, at one end of its ranges.
struct ExpectationResult {
  std::optional<double> found;  ///< A level, or seconds. None for a stage that is never played.
  bool ok = true;
  Seconds found_at{};  ///< Of a step.
  Expectation wanted{};
  Seconds gate{};                           ///< Of the first note.
  std::string range_end{};                  ///< The label of that end.
  std::optional<std::string> instrument{};  ///< In a score.
  std::size_t entry = 0;                    ///< Counted through all the lists of its input.
};

/// How another program's signal was laid over the equations.
struct Alignment {
  std::string file;
  SignalKind signal = SignalKind::control;
  Seconds offset{};
  double gain = 1;
  double rest = 0;   ///< A control signal's value where the envelope is 0.
  double noise = 0;  ///< The RMS that was allowed for, as a share of the gain.
  Seconds period{};  ///< Of a tone's first note, which sets its window and its time tolerance.
  bool starts_one_step_up = false;
  std::string column{};           ///< As Signal::column.
  bool is_through_voice = false;  ///< What the score's own voice does was taken out of the level.
  std::vector<Modulation::Kind> under{};  ///< And so were these.
};

/// What a probe shows that a synth does on one kind of gate event.
struct ProbedHabit {
  enum class Unknown : std::uint8_t { unusual, not_probed, not_judged, held_note_fails };
  /// Each of these accounts for all cases. The one that was asked for is first.
  std::vector<Habit> alike{};
  Unknown why_unknown = Unknown::unusual;  ///< If there is none.
};

struct Habits {
  ProbedHabit early_release;
  ProbedHabit retrigger;
};

/// Where the samples that were checked came from.
enum class Source : std::uint8_t {
  renderer,
  recording,  ///< Another program's file.
  code,       ///< A caller of the library.
};

/// What verifying one input at one rate found.
struct Verdict {
  std::string input;
  double rate = 0;                 ///< Frames per second; 0 if the input could not be read.
  std::string error{};             ///< Why it could not be checked at all.
  std::vector<Trial> trials{};     ///< Of a very long input, the first ones and the first failures.
  std::size_t stages_checked = 0;  ///< All of them, listed or not.
  std::vector<ExpectationResult> expectations{};
  std::optional<Alignment> alignment{};
  std::optional<Habits> habits{};           ///< Of a probe, whose cases are the trials.
  std::vector<Dialect> passing_dialects{};  ///< Under which a signal that failed would pass.
  std::vector<Warning> warnings{};
  Warnings reader_warnings{};  ///< From reading its files.
  bool fails_on_warnings = false;
  Place error_place{};  ///< Where it is known.
  Source source = Source::renderer;

  [[nodiscard]] bool ok() const {
    return error.empty() && std::ranges::all_of(trials, &Trial::ok) &&
           std::ranges::all_of(expectations, &ExpectationResult::ok) &&
           (!fails_on_warnings || (warnings.empty() && reader_warnings.empty()));
  }
};

}  // namespace adsr
