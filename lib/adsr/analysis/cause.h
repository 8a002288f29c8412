// Why a signal fails a check. A cause holds only data, and io/report/cause_text.cpp puts it into
// words. Levels are shares of the gain, and instants count from the signal's first sample.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "adsr/envelope/envelope.h"

namespace adsr {

/// What a synth does on a gate event.
enum class Habit : std::uint8_t {
  // On a note-off before the stages are through.
  interrupts,
  finishes,
  multiplies,
  release_takes_full_time,
  release_keeps_rate,
  release_from_sustain,
  release_slope_from_sustain,
  release_slope_from_full,
  // On a note-on while it still sounds.
  retrigger_from_level,
  retrigger_keeps_slope,
  retrigger_from_zero,
  legato,
  retrigger_keeps_rate,
  own_voice,
};

inline Habit habit_of(EarlyRelease mode) {
  return mode == EarlyRelease::finish     ? Habit::finishes
         : mode == EarlyRelease::multiply ? Habit::multiplies
                                          : Habit::interrupts;
}

inline Habit habit_of(Retrigger mode) {
  return mode == Retrigger::slope    ? Habit::retrigger_keeps_slope
         : mode == Retrigger::zero   ? Habit::retrigger_from_zero
         : mode == Retrigger::legato ? Habit::legato
                                     : Habit::retrigger_from_level;
}

namespace cause {

// What the comparison sees in one stage, without asking why.

/// The stage's end, or its start out of silence, is early or late.
struct MissedCorner {
  std::string stage;
  bool is_start = false;
  Seconds lateness{};
};

struct MissingCorner {
  std::string stage;
  std::string next;
};

struct LevelError {
  std::string stage;
  double found = 0;  ///< NaN if a sample is.
  double wanted = 0;
  Seconds at{};
  bool is_of_shape = false;  ///< The levels are right again where the stage ends.
};

/// `stage` comes before the silence, and is empty for the silence before the first note.
struct SoundInSilence {
  std::string stage;
  double level = 0;
  Seconds at{};
  bool lasts = false;  ///< To the end of the silence.
};

struct EarlyEnd {
  std::string stage;
  Seconds missing{};
  bool is_whole = false;  ///< None of the stage was recorded.
};

// A wrong setting or gate, with which the signal is explained.

struct WrongTime {
  std::string stage;
  Seconds found{};
  Seconds wanted{};
  bool is_whole = false;  ///< No gate event cuts the stage, so its end is off by as much.
};

struct WrongCurve {
  std::string stage;
  Curve found{};
  Curve wanted{};
  std::optional<Seconds> time{};  ///< That goes with the found curve, if it has its own.
};

struct WrongTarget {
  std::string stage;
  double found = 0;
  double wanted = 0;
  bool is_sustain = false;
};

/// One of a dialect's four numbers, in that program's terms.
struct WrongKnob {
  std::string name;
  double found = 0;
  double wanted = 0;
  bool is_time = false;
};

struct MissedGate {
  std::string stage;  ///< That begins on the note-on, or ends on the note-off.
  bool is_note_on = false;
  Seconds lateness{};
};

struct WrongLoudness {
  std::size_t note = 0;
  double factor = 1;
};

struct MissingNote {
  std::optional<std::size_t> note{};  ///< None for the note of a probe's case.
};

// Faults that envelope generators are known for.

struct OtherHabit {
  std::vector<Habit> alike;  ///< One or more that the signal cannot tell apart.
};

struct NeverReleases {
  std::optional<std::string> or_cut_in{};  ///< The stage, if the recording may just end there.
};

struct Residue {
  double level = 0;
};

struct Stall {
  std::string stage;
  double level = 0;
  double target = 0;
  bool is_by_rounding = false;  ///< If not, it stops one step short.
};

/// The settings are right, but the program rounds each of its steps to a float.
struct FloatDrift {
  std::string stage;
};

/// The level jumps where a note takes over from another.
struct RetriggerJump {
  double from = 0;
  double to = 0;
};

struct Clicks {
  int count = 1;
};

// What the recording, or the options, leave out.

struct LateBeginning {
  std::string stage;
  Seconds missing{};  ///< From the note-on to the first sample.
  bool is_whole = false;
};

/// With none of the three, the notes have gains of their own.
struct NotAbsolute {
  std::optional<Seconds> offset{};
  std::optional<double> gain{};
  std::optional<double> rest{};
};

struct Blocks {
  Frame frames = 1;
};

struct Coarseness {
  bool is_hum = false;  ///< If not, the samples are rounded.
  double size = 0;
  double tolerance = 0;  ///< Of level, that would allow for it; one significant digit.
};

/// Gates were found, and no note is long enough.
struct UnseenStages {
  struct Part {
    std::string stage;
    bool is_end = false;  ///< Its beginning was seen.
  };
  std::vector<Part> parts;  ///< One or more.
};

struct NoteLikeClick {};

/// A case of a probe that could not be compared.
struct SkippedCase {
  enum class Reason : std::uint8_t { begins_late, ends_early, earlier_case_sounds };
  Reason reason = Reason::ends_early;
  Seconds missing{};  ///< If the recording begins late.
};

}  // namespace cause

using Cause =
    std::variant<cause::LevelError, cause::MissedCorner, cause::MissingCorner,
                 cause::SoundInSilence, cause::EarlyEnd, cause::WrongTime, cause::WrongCurve,
                 cause::WrongTarget, cause::WrongKnob, cause::MissedGate, cause::WrongLoudness,
                 cause::MissingNote, cause::OtherHabit, cause::NeverReleases, cause::Residue,
                 cause::Stall, cause::FloatDrift, cause::RetriggerJump, cause::Clicks,
                 cause::LateBeginning, cause::NotAbsolute, cause::Blocks, cause::Coarseness,
                 cause::UnseenStages, cause::NoteLikeClick, cause::SkippedCase>;

}  // namespace adsr
