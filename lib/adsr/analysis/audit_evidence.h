// What `audit` can find in another synth's recordings. Levels are shares of a held note's peak.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "adsr/core/units.h"
#include "adsr/score/rule.h"

namespace adsr {

/// What a synth is asked to render with. It chooses for itself what is left out.
struct Setup {
  std::optional<int> rate{};
  std::optional<int> block{};  ///< In frames.

  bool operator==(const Setup&) const = default;
};

/// An instant in one of an audit's recordings.
struct Spot {
  std::string recording;  ///< The name of its files, without an extension.
  std::string notes;      ///< What is played there, such as "released in attack".
  Seconds time{};
};

namespace evidence {

struct LevelJump {
  static constexpr Rule kRule = Rule::click;
  enum class Moment : std::uint8_t { note_off, retrigger, end };

  Moment moment = Moment::note_off;
  double before = 0;
  double after = 0;
  Spot spot{};
  std::vector<std::pair<double, double>> around{};  ///< Times and levels of the signal, for a plot.
};

struct StuckNote {
  static constexpr Rule kRule = Rule::stuck_note;

  double level = 0;
  Seconds waited{};
  Spot spot{};                        ///< Of the note-off.
  std::vector<std::string> others{};  ///< Other notes that stick too.
};

struct SilentNote {
  static constexpr Rule kRule = Rule::silent;

  Seconds gate{};
  Spot spot{};          ///< Of the note-on.
  bool is_all = false;  ///< The whole recording is silent.
};

/// The same note has another level under another setup.
template <Rule kOwnRule>
struct Dependence {
  static constexpr Rule kRule = kOwnRule;

  Setup usual{};
  Setup other{};
  double usual_level = 0;
  double other_level = 0;
  Seconds time{};  ///< From the note's start.
  Seconds gate{};
};

using RateDependence = Dependence<Rule::rate_dependent>;
using BlockDependence = Dependence<Rule::block_dependent>;

/// Something that an audit could not look at.
struct NotAudited {
  static constexpr Rule kRule = Rule::unjudged;
  enum class Reason : std::uint8_t {
    one_rate,
    one_block,
    no_whole_note,  ///< A held note is silent or does not end.
    long_release,   ///< `amount` is the seconds that were waited.
    never_settles,  ///< `amount` is the seconds for which the note was held.
    quick_attack,
    wavering_level,  ///< `amount` is the factor by which it moves.
    random_level,    ///< `amount` is the least difference that would show.
    random_gain,
    normalized,
  };

  Reason reason = Reason::one_rate;
  double amount = 0;
};

/// A measure of an audited synth that differs from the baseline's.
struct ChangedLevel {
  static constexpr Rule kRule = Rule::changed;

  std::optional<Seconds> time{};  ///< None for the peak, whose levels are factors of full scale.
  bool is_release = false;        ///< The time counts from the note-off, and not from the start.
  double before = 0;
  double after = 0;
};

struct GoneRun {
  static constexpr Rule kRule = Rule::changed;
};

}  // namespace evidence
}  // namespace adsr
