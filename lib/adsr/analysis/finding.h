// A finding says that an input is probably not what its author meant. It holds only data, and
// io/report/finding_text.cpp puts it into words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "adsr/analysis/audit_evidence.h"
#include "adsr/core/place.h"
#include "adsr/score/settings.h"

namespace adsr {

/// What was measured: a type for each thing that a rule can find. Levels are factors of full scale.
namespace evidence {

struct Silence {
  static constexpr Rule kRule = Rule::silent;
  static constexpr double kAudibleDb = -60;
  enum class Cause : std::uint8_t {
    gain,
    soft_note,
    short_note,
    envelope,
    frequency,
    width,
    oscillators,
    filter
  };

  Cause cause = Cause::gain;
  double peak = 0;
};

struct ClippingNote {
  static constexpr Rule kRule = Rule::clips;

  double peak = 0;
  double key = 0;
  int rate = 0;
  std::optional<double> draw{};   ///< Its place in random ranges, unless that is the seed's.
  std::optional<Seconds> gate{};  ///< Where the note was held for longer than by default.
  std::optional<double> gain{};   ///< The instrument's, unless that is a range.
};

struct ClippingMix {
  static constexpr Rule kRule = Rule::clips;

  double peak = 0;
  Seconds at{};
};

/// The search for clipping would have taken too long.
struct UntriedNotes {
  static constexpr Rule kRule = Rule::unjudged;

  std::size_t untried = 0;
  std::size_t count = 0;
};

/// Another program's signal would look the same if this setting were far off.
struct UnjudgedSetting {
  static constexpr Rule kRule = Rule::unjudged;
  enum class Reason : std::uint8_t {
    not_played,
    cut_short,
    too_short,
    no_move,      ///< The stage hardly moves the level.
    free_offset,  ///< A delay looks like a late recording.
    noise,
    modulation,  ///< Something besides the envelope moves the level.
    too_many,    ///< The limit on work was reached.
  };
  std::string stage;
  bool is_level = false;
  bool is_release = false;
  std::size_t stage_index = 0;
  std::size_t patch = 0;  ///< The index in the score of a note that has the setting.
  Reason reason = Reason::not_played;
  std::optional<double> alike{};  ///< A value that would look the same, in seconds or as a level.
  bool is_tone = false;
};

struct Click {
  static constexpr Rule kRule = Rule::click;
  enum class Moment : std::uint8_t { note_off, between_stages, end, retrigger, change };
  enum class Cause : std::uint8_t {
    short_stage,
    retrigger_from_zero,
    dialect_restart,
    other_scale,
    short_ramp
  };

  Moment moment = Moment::between_stages;
  Cause cause = Cause::short_stage;
  double share = 0;  ///< Of the envelope's peak; negative for a fall.
  Seconds length{};  ///< 0 for a step.
  Seconds at{};
};

struct LimitedCutoff {
  static constexpr Rule kRule = Rule::out_of_range;

  double hertz = 0;
  double played_hertz = 0;
};

struct HighOscillator {
  static constexpr Rule kRule = Rule::out_of_range;

  double hertz = 0;
  double key = 0;
  int rate = 0;
};

struct PlainTime {
  static constexpr Rule kRule = Rule::units;

  double number = 0;
};

struct ChangedSetting {
  static constexpr Rule kRule = Rule::changed;

  std::optional<SettingValue> before;
  std::optional<SettingValue> after;
};

/// The same settings give another sound.
struct ChangedSound {
  static constexpr Rule kRule = Rule::changed;
  enum class Measure : std::uint8_t { peak, rms, length };

  Measure measure = Measure::peak;
  double before = 0;  ///< A level, or seconds.
  double after = 0;
};

struct NewInput {
  static constexpr Rule kRule = Rule::changed;
};

struct GoneInput {
  static constexpr Rule kRule = Rule::changed;
};

}  // namespace evidence

using Evidence =
    std::variant<evidence::Silence, evidence::ClippingNote, evidence::ClippingMix,
                 evidence::UntriedNotes, evidence::UnjudgedSetting, evidence::Click,
                 evidence::LimitedCutoff, evidence::HighOscillator, evidence::PlainTime,
                 evidence::ChangedSetting, evidence::ChangedSound, evidence::NewInput,
                 evidence::GoneInput, evidence::LevelJump, evidence::StuckNote,
                 evidence::SilentNote, evidence::RateDependence, evidence::BlockDependence,
                 evidence::NotAudited, evidence::ChangedLevel, evidence::GoneRun>;

struct Finding {
  Evidence evidence;
  std::string setting{};                    ///< That causes it; empty if no single one does.
  std::optional<std::string> instrument{};  ///< In a score.
  Place place{};
  bool is_at_setting = false;  ///< If not, the setting is not written, and `place` is its owner's.
  bool is_denied = false;

  [[nodiscard]] Rule rule() const {
    return std::visit([](const auto& found) { return found.kRule; }, evidence);
  }
};

}  // namespace adsr
