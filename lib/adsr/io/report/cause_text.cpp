#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

using namespace cause;

struct Wording {
  std::string_view kind;
  std::string brief;
  std::string detail{};  // What a headline adds to that.
};

struct HabitWording {
  Habit habit;
  std::string_view kind;
  std::string_view text;
};

const HabitWording& wording_of(Habit habit) {
  using enum Habit;
  constexpr std::string_view kRelease = "early-release";
  constexpr std::string_view kRetrigger = "retrigger";
  static constexpr auto kWordings = std::to_array<HabitWording>(
      {{interrupts, kRelease, R"(a note-off cuts the stages short ("interrupt"))"},
       {finishes, kRelease, R"(the release waits for the stages to end ("finish"))"},
       {multiplies, kRelease, R"(the stages run on under the release ("multiply"))"},
       {release_takes_full_time, kRelease,
        "the release starts from the present level, and takes its full time"},
       {release_keeps_rate, kRelease,
        "the release starts from the present level, and keeps its rate"},
       {release_from_sustain, kRelease, "the release starts from the sustain level"},
       {release_slope_from_sustain, kRelease,
        "the release keeps its slope from the sustain level, so its time varies"},
       {release_slope_from_full, kRelease,
        "the release keeps its slope from the full level, so its time varies"},
       {retrigger_from_level, kRetrigger,
        R"(a retrigger starts from the present level, and takes its full time ("level"))"},
       {retrigger_keeps_slope, kRetrigger,
        R"(a retrigger keeps the slope of the attack ("slope"))"},
       {retrigger_from_zero, kRetrigger, R"(a retrigger starts from 0 ("zero"))"},
       {legato, kRetrigger, R"(a note-on is ignored while the gate is high ("legato"))"},
       {retrigger_keeps_rate, kRetrigger,
        "a retrigger starts from the present level, and rises at the attack's own rate"},
       {own_voice, kRetrigger,
        "each note has its own voice, and its release overlaps the next note"}});
  return *std::ranges::find(kWordings, habit, &HabitWording::habit);
}

std::string text_of(std::span<const Habit> alike) {
  std::string text(wording_of(alike.front()).text);
  for (std::size_t i = 1; i < alike.size(); ++i)
    text.append(i == 1 ? ". This signal would look the same if " : ", or if ")
        .append(wording_of(alike[i]).text);
  return text;
}

std::string text_of(const Curve& curve) {
  constexpr double kNearlyStraight = 0.005;
  if (const auto name = name_of(curve)) return std::string(*name);
  return std::abs(curve.bend) < kNearlyStraight ? "linear"
                                                : fmt::format("a curve of {:.3g}", curve.bend);
}

// A fit leaves a trace where it means 0, and these round it away.
std::string fitted_time(double seconds) {
  return readable(Seconds(std::round(seconds * 1e7) / 1e7));
}

double fitted_level(double level) {
  return std::round(level * 1e6) / 1e6;
}

class Writer {
 public:
  explicit Writer(const Verdict& verdict) : rate_(verdict.rate), source_(verdict.source) {}

  Wording operator()(const MissedCorner& found) const {
    return {"stage-time", boundary(found.stage, found.is_start, found.lateness)};
  }

  Wording operator()(const MissingCorner& found) const {
    return {"stage-time",
            fmt::format("{} does not turn into {} as it should", found.stage, found.next)};
  }

  Wording operator()(const LevelError& found) const {
    if (std::isnan(found.found)) return {"nan", found.stage + " has a NaN at " + place(found.at)};
    const int digits = source_ == Source::renderer ? 7 : 4;
    return {found.is_of_shape ? "stage-shape" : "level",
            fmt::format("{}{} is at {:.{}g} in place of {:.{}g} at {}", found.stage,
                        found.is_of_shape ? " has the wrong shape: it" : "", found.found + 0.0,
                        digits, found.wanted, digits, place(found.at))};
  }

  Wording operator()(const SoundInSilence& found) const {
    if (found.lasts) {
      return {"stuck-note", fmt::format("{} does not end: the level is still {:.3g} at {}",
                                        found.stage.empty() ? "idle" : found.stage, found.level,
                                        place(found.at))};
    }
    return {"level", fmt::format("{} a level of {:.3g} at {}, where there should be silence",
                                 found.stage.empty() ? "idle has" : found.stage + " is followed by",
                                 found.level, place(found.at))};
  }

  Wording operator()(const EarlyEnd& found) const {
    if (found.is_whole) return {"cut-off", found.stage + " is missing: the signal ends before it"};
    return {"cut-off", fmt::format("{} is cut off: the signal ends {} before it does", found.stage,
                                   frames(found.missing))};
  }

  Wording operator()(const WrongTime& found) const {
    const std::string how =
        fmt::format("too {}: {} in place of {}", found.found > found.wanted ? "long" : "short",
                    fitted_time(found.found.count()), readable(found.wanted));
    if (!found.is_whole) return {"stage-time", found.stage + " is " + how};
    return {"stage-time", boundary(found.stage, false, found.found - found.wanted),
            ", so it is " + how};
  }

  Wording operator()(const WrongCurve& found) const {
    return {"stage-shape", found.stage + " has the wrong shape",
            fmt::format(": {} in place of {}{}", text_of(found.found), text_of(found.wanted),
                        found.time ? ", with a time of " + readable(*found.time) : "")};
  }

  Wording operator()(const WrongTarget& found) const {
    return {"level", fmt::format("{} {} {:.4g} in place of {:.4g}", found.stage,
                                 found.is_sustain ? "is at" : "heads for",
                                 fitted_level(found.found), found.wanted)};
  }

  Wording operator()(const WrongKnob& found) const {
    if (!found.is_time) {
      return {"level", fmt::format("{} is set to {:.4g} in place of {:.4g}", found.name,
                                   fitted_level(found.found), found.wanted)};
    }
    return {"stage-time",
            fmt::format("{} is too {}", found.name, found.found > found.wanted ? "long" : "short"),
            fmt::format(": it is set to {} in place of {}", fitted_time(found.found),
                        readable(Seconds(found.wanted)))};
  }

  Wording operator()(const MissedGate& found) const {
    return {
        "gate-time", boundary(found.stage, found.is_note_on, found.lateness),
        found.is_note_on ? ", so it misses its note-on" : ", so the release misses its note-off"};
  }

  Wording operator()(const WrongLoudness& found) const {
    return {"level",
            fmt::format("note {} has {:.3g} times its loudness", found.note + 1, found.factor)};
  }

  Wording operator()(const MissingNote& found) const {
    return {"missing-note", found.note ? fmt::format("note {} is missing", *found.note + 1)
                                       : "the note is missing"};
  }

  Wording operator()(const OtherHabit& found) const {
    return {wording_of(found.alike.front()).kind, text_of(found.alike)};
  }

  Wording operator()(const NeverReleases& found) const {
    return {"stuck-note", "the note never releases",
            found.or_cut_in ? ", or the signal is cut off in its " + *found.or_cut_in : ""};
  }

  Wording operator()(const Residue& found) const {
    return {"stuck-note",
            fmt::format("a residue of {:.2g} stays after the end of the note", found.level)};
  }

  Wording operator()(const Stall& found) const {
    if (found.is_by_rounding) {
      return {
          "stall",
          fmt::format("{} stalls at {:.6g}, short of {:.6g}: its step is lost to float rounding",
                      found.stage, found.level, found.target)};
    }
    return {"stall", fmt::format("{} stops one step short of {:.6g}, and stays at {:.6g}",
                                 found.stage, found.target, found.level)};
  }

  Wording operator()(const FloatDrift& found) const {
    return {"drift", found.stage + " drifts by float rounding",
            ": the signal is what these settings give in a program that steps its level in single "
            "precision"};
  }

  Wording operator()(const RetriggerJump& found) const {
    return {"click", "a click on a retrigger",
            fmt::format(": the level jumps from {:.2f} to {:.2f}", found.from, found.to)};
  }

  Wording operator()(const Clicks& found) const {
    return {"click",
            found.count == 1 ? "a click" : fmt::format("a click, the first of {}", found.count)};
  }

  Wording operator()(const LateBeginning& found) const {
    return {"cut-off", fmt::format("{} is {}: the note would have begun {} before the first sample",
                                   found.stage, found.is_whole ? "missing" : "cut off",
                                   readable(found.missing))};
  }

  Wording operator()(const NotAbsolute& found) const {
    std::vector<std::string> parts;
    if (found.offset) parts.push_back("an offset of " + readable(*found.offset));
    if (found.gain) parts.push_back(fmt::format("a gain of {:.4g}", *found.gain));
    if (found.rest) parts.push_back(fmt::format("a rest level of {:.4g}", *found.rest));
    if (parts.empty()) parts.emplace_back("notes of other gains");
    return {"not-absolute",
            fmt::format("it has {}, which {}", fmt::join(parts, " and "),
                        option("--absolute does not allow", "needs .allows_gain_and_offset"))};
  }

  Wording operator()(const Blocks& found) const {
    return {"blocks", fmt::format("the level moves every {0} frames; try {1} {0}", found.frames,
                                  option("--block", ".block ="))};
  }

  Wording operator()(const Coarseness& found) const {
    return {"coarse-signal",
            found.is_hum
                ? fmt::format("it wanders by {:.2g} even before the note, as with hum", found.size)
                : fmt::format("its samples are rounded to steps of {:.2g}", found.size),
            fmt::format("; try {} {}", option("--level-tolerance", ".level_tolerance ="),
                        found.tolerance)};
  }

  Wording operator()(const UnseenStages& found) const {
    constexpr std::size_t kMostNamed = 6;
    std::vector<std::string> names;
    names.reserve(found.parts.size());
    for (const auto& [stage, is_end] : found.parts)
      names.push_back((is_end ? "the end of " : "") + stage);
    if (names.size() > kMostNamed) {
      names[kMostNamed - 1] = fmt::format("{} more", names.size() - kMostNamed + 1);
      names.resize(kMostNamed);
    }
    const std::string last = names.back();
    names.pop_back();
    return {
        "unseen-stage",
        fmt::format(
            "no note shows every stage: {}{}{} {} never seen; give --gate, or record a longer note",
            fmt::join(names, ", "), names.empty() ? "" : " and ", last,
            names.empty() ? "was" : "were")};
  }

  Wording operator()(const NoteLikeClick& /*found*/) const {
    return {"click", "a click, or a note too short to check without --gate"};
  }

  Wording operator()(const SkippedCase& found) const {
    using Reason = SkippedCase::Reason;
    if (found.reason == Reason::earlier_case_sounds)
      return {"stuck-note", "not judged, since the case before still sounds"};
    if (found.reason == Reason::ends_early)
      return {"cut-off", "the recording ends before this case"};
    return {"cut-off", "the recording begins " + readable(found.missing) + " after this case does"};
  }

 private:
  [[nodiscard]] std::string frames(Seconds time) const {
    const double count = std::abs(time.count()) * rate_;
    return fmt::format("{:.{}f} frames", count, count < 20 ? 1 : 0);
  }

  // "decay ends 600 frames early".
  [[nodiscard]] std::string boundary(const std::string& stage, bool is_start,
                                     Seconds lateness) const {
    return fmt::format("{} {} {} {}", stage, is_start ? "starts" : "ends", frames(lateness),
                       lateness > Seconds(0) ? "late" : "early");
  }

  [[nodiscard]] std::string place(Seconds time) const {
    return source_ == Source::renderer ? fmt::format("frame {:.0f}", time.count() * rate_)
                                       : readable(time);
  }

  [[nodiscard]] std::string_view option(std::string_view of_program,
                                        std::string_view of_library) const {
    return source_ == Source::code ? of_library : of_program;
  }

  double rate_;
  Source source_;
};

}  // namespace

std::string cause_text(const Cause& cause, const Verdict& verdict) {
  const Wording wording = std::visit(Writer(verdict), cause);
  return wording.brief + wording.detail;
}

std::string brief_cause_text(const Cause& cause, const Verdict& verdict) {
  return std::visit(Writer(verdict), cause).brief;
}

std::string_view kind_of(const Cause& cause) {
  return std::visit(Writer({}), cause).kind;
}

std::string habit_text(const ProbedHabit& habit) {
  using Unknown = ProbedHabit::Unknown;
  if (!habit.alike.empty()) return text_of(habit.alike);
  switch (habit.why_unknown) {
    case Unknown::not_probed: return "not probed, since the stages are too short for it";
    case Unknown::not_judged: return "not known, since no such case was judged";
    case Unknown::held_note_fails: return "not known, since even a held note is wrong";
    case Unknown::unusual: break;
  }
  return "none of the usual ways; see the cases";
}

}  // namespace adsr
