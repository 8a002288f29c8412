#include <algorithm>
#include <cmath>

#include "adsr/analysis/audit/rules.h"
#include "adsr/analysis/measure/jumps.h"

namespace adsr::audit {
namespace {

using evidence::LevelJump;
using measure::Jump;
using measure::Trace;
using Moment = LevelJump::Moment;

constexpr double kLeastJump = 0.05;  // Of the peak, as in the rule `click` of verify.

// Times a move that a held note makes by itself. The wave's phase makes a move seem larger or
// smaller.
constexpr double kClearlyMore = 2;

// Seconds by which an event may be heard early or late.
constexpr double kEventSlack = 0.03;

// Holds each jump against the quickest moves that a held note makes by itself.
class ClickFinder {
 public:
  ClickFinder(const Recording& recording, Voices voices)
      : recording_(recording),
        voices_(voices),
        peak_(recording.peak()),
        wavering_(recording.wavering()) {
    for (const std::size_t index : recording.cases_for(Purpose::held)) {
      const Trace level = recording.level_of(index);
      held_.include(level.between(
          level.begin, recording.sheet().cases[index].last_note_off().count() - kEventSlack));
      whole_.include(level);
    }
    for (const std::size_t index : recording.cases_for(Purpose::released_loud))
      whole_.include(recording.level_of(index));
  }

  // It is then over within the time that the level can show, and a new voice may add to a sounding
  // one or cancel it just as quickly.
  [[nodiscard]] bool has_quick_attack() const {
    constexpr double kMostOfPeak = 0.8;
    return held_.rise > kMostOfPeak * peak_;
  }

  [[nodiscard]] std::optional<evidence::NotAudited> unjudged_on_retrigger() const {
    using Reason = evidence::NotAudited::Reason;
    constexpr double kPlainWavering = 1.5;
    if (has_quick_attack()) return {{Reason::quick_attack}};
    if (wavering_ > kPlainWavering) return {{Reason::wavering_level, wavering_}};
    return {};
  }

  void search(std::size_t index, Findings& findings) const {
    constexpr double kShown = 0.1;  // Seconds to either side.
    const Case& played = recording_.sheet().cases[index];
    const Trace level = recording_.level_of(index);
    for (const Jump& jump : find_jumps(level, kLeastJump * peak_)) {
      const std::optional<Moment> moment = moment_of(jump, played, level);
      const bool is_found = moment == Moment::retrigger
                                ? is_click_on_retrigger(jump, played, level)
                                : moment && is_click(jump, held_.fall, level);
      if (!is_found) continue;
      LevelJump found{*moment, jump.before / peak_, jump.after / peak_,
                      recording_.spot(index, jump.time)};
      const Trace shown = level.between(jump.time - kShown, jump.time + kShown);
      for (std::size_t i = 0; i < shown.size(); ++i)
        found.around.emplace_back(shown.time(i), shown.levels[i]);
      findings.add(found);
    }
  }

 private:
  [[nodiscard]] bool is_beyond(double move, double own) const {
    return move >= std::max(kClearlyMore * own, kLeastJump * peak_);
  }

  // A fall that takes a millisecond or more is a short stage, or a fade that is meant.
  [[nodiscard]] bool is_click(const Jump& jump, double own_fall, const Trace& level) const {
    if (jump.rise() > 0) return is_beyond(jump.rise(), held_.rise);
    return is_sudden(jump, level, recording_.signal()) &&
           (is_beyond(-jump.rise(), own_fall) || is_cut(jump, level));
  }

  [[nodiscard]] bool is_click_on_retrigger(const Jump& jump, const Case& played,
                                           const Trace& level) const {
    const double reach = jump_time(level);
    if (has_quick_attack()) return false;
    // Where the phases are set anew, a beat begins again, and a tone's level dips for a period. So
    // a jump must be more than a beat gives, and it must last.
    if (std::max(jump.before, jump.after) < wavering_ * std::min(jump.before, jump.after))
      return false;
    const auto level_at = [&level](double time) { return level.between(time, time).mean(); };
    const double lasting = level_at(jump.time + reach) - level_at(jump.time - reach);
    if (jump.rise() > 0) return is_beyond(std::min(jump.rise(), lasting), held_.rise);
    // By then the attack has made up for some of a fall, though how much depends on its instant.
    if (held_.rise / 2 - lasting < std::max(kLeastJump * peak_, -jump.rise() / 2)) return false;
    // A fall so soon after the note-off may be the note-off's, which other cases show by itself.
    const Gate& first = played.gates.front();
    if ((played.gates.back().start - first.start - first.duration).count() < reach) return false;
    // It may end a release that has just begun, and a new voice may cancel a sounding one.
    return is_click(jump, std::max(whole_.fall, voices_ == Voices::mono ? 0 : held_.rise), level);
  }

  // No stage, and no voice that cancels, makes the period after a loud instant so quiet.
  [[nodiscard]] bool is_cut(const Jump& fall, const Trace& level) const {
    constexpr double kQuiet = 0.25;  // Of the level before.
    return level.is_tone() ? is_sudden({fall.time, fall.before, kQuiet * fall.before}, level,
                                       recording_.signal())
                           : fall.after < kQuiet * fall.before;
  }

  [[nodiscard]] bool ends_note(const Jump& jump, const Trace& level) const {
    return jump.rise() < 0 && level.between(jump.time + jump_time(level), level.end()).highest() <
                                  kLeastJump * peak_ / 2;
  }

  // The lag may be a delay stage, which a note-off does not have.
  [[nodiscard]] std::optional<Moment> moment_of(const Jump& jump, const Case& played,
                                                const Trace& level) const {
    const double lag = recording_.lag();
    const auto is_at = [&](Seconds event) {
      const double since = jump.time - event.count();
      return std::abs(since - lag) < kEventSlack || (since > -kEventSlack && since < lag);
    };
    const auto is_at_end_of = [&](const Gate& gate) { return is_at(gate.start + gate.duration); };
    if (played.gates.size() > 1 && is_at(played.gates.back().start)) return Moment::retrigger;
    if (std::ranges::any_of(played.gates, is_at_end_of)) return Moment::note_off;
    return ends_note(jump, level) ? std::optional(Moment::end) : std::nullopt;
  }

  const Recording& recording_;
  Voices voices_;
  double peak_;
  double wavering_;
  measure::QuickestMoves held_;   // While the gate is high.
  measure::QuickestMoves whole_;  // With the release.
};

}  // namespace

void find_clicks(const Recording& recording, Voices voices, Findings& findings) {
  if (recording.takes_for(Purpose::held).empty()) return;
  const ClickFinder finder(recording, voices);
  for (const Purpose purpose : {Purpose::held, Purpose::released_loud, Purpose::probe}) {
    for (const std::size_t index : recording.cases_for(purpose)) {
      finder.search(index, findings);
      if (recording.sheet().cases[index].topic != probe::Topic::retrigger) continue;
      if (const auto gap = finder.unjudged_on_retrigger()) findings.add(*gap);
    }
  }
}

}  // namespace adsr::audit
