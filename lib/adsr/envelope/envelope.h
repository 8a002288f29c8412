#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/core/units.h"
#include "adsr/envelope/dialect.h"

namespace adsr {

/// How a stage travels to its target. The default is a straight line.
struct Curve {
  double bend = 0;           ///< -30 to 30; negative starts fast.
  bool exponential = false;  ///< A one-pole smoother, which ignores `bend` and never quite arrives.

  /// 2, 3 or 4 make a quadratic, cubic or quartic curve, which starts fast and arrives flat. It
  /// takes the place of `bend`, and `exponential` takes the place of both.
  int degree = 1;

  bool operator==(const Curve&) const = default;
};

enum class StageKind : std::uint8_t {
  ramp,   ///< Moves toward its target.
  delay,  ///< Keeps the level that it begins at.
  hold,   ///< Continues the stage before it.
};

struct Stage {
  std::string name;
  double target = 0;  ///< 0 to 1.
  Seconds time{};
  Curve curve{};

  /// An exponential curve's time constant, if not `time / 6.9`. Without a time or an aim, it makes
  /// the stage an exponential one that lasts `6.9 tau`.
  std::optional<Seconds> tau{};

  StageKind kind = StageKind::ramp;

  /// Levels a second, in place of `time`: a straight line, which lasts until it reaches the target.
  std::optional<double> slope{};

  /// In place of `curve`: an exponential about this level, which differs from the target. With
  /// `tau` it lasts until it reaches the target; else it gets there in `time`.
  std::optional<double> aim{};
};

/// What a note-on does to a sounding envelope.
enum class Retrigger : std::uint8_t {
  level,   ///< Begins again from the current level.
  slope,   ///< The same, with the first ramp's time scaled by the distance that is left.
  zero,    ///< Begins again from 0.
  legato,  ///< Nothing while the gate is high, else as `level`.
};

/// What a note-off does to stages that are still running.
enum class EarlyRelease : std::uint8_t {
  interrupt,  ///< The release begins from the current level.
  finish,     ///< The gate stays high until their first pass is through.
  multiply,   ///< They run on, multiplied by the release run from 1.
};

/// The classic settings, for make_envelope.
struct Adsr {
  Seconds delay{0};
  Seconds attack{0.01};
  Seconds hold{0};
  Seconds decay{0.1};
  double sustain = 0.5;
  Seconds release{0.3};
  Curve attack_curve{};
  Curve decay_curve{};
  Curve release_curve{};
  bool clamp = true;  ///< Keeps attack, decay and release within 0.001 to 10 s.

  /// Gives attack, decay, sustain and release that program's meaning, in place of the curves and
  /// the clamp.
  std::optional<Dialect> like{};

  bool operator==(const Adsr&) const = default;
};

/// An envelope as lists of stages. Its output is `peak * level ^ power`.
struct Envelope {
  std::vector<Stage> stages;          ///< Run while the gate is high; then comes sustain.
  std::vector<Stage> release_stages;  ///< Ramps, of which the last goes to 0.
  std::optional<std::size_t> loop{};  ///< In place of sustain, repeat `stages` from this index.
  double peak = 1;                    ///< 0 to 1.
  double power = 1;                   ///< 1 to 4.
  Retrigger retrigger = Retrigger::level;
  EarlyRelease early_release = EarlyRelease::interrupt;

  /// What make_envelope was given: the values that Generator::set keeps for a NaN.
  std::optional<Adsr> made_from{};
};

/// Stages named delay, attack, hold, decay and release; a delay or hold of 0 is left out. A dialect
/// may have several stages of one name. Throws InputError for a dialect with a curve, or with a
/// value out of range.
Envelope make_envelope(const Adsr& settings);

/// Each time that make_envelope would clamp, or for a dialect its dialect_warnings.
Warnings settings_warnings(const Adsr& settings);

/// Where the program of `settings.like` would clamp these settings, or misbehave.
Warnings dialect_warnings(const Adsr& settings);

}  // namespace adsr
