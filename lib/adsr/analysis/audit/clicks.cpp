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
constexpr double kClearlyMore = 1.5;

// Seconds by which an event may be heard early or late.
constexpr double kLongBlock = 0.03;

class ClickFinder {
 public:
  ClickFinder(const Recording& recording, Voices voices)
      : recording_(recording), voices_(voices), peak_(recording.peak()) {
    for (const std::size_t index : recording.cases_for(Purpose::held)) {
      const Case& held = recording.sheet().cases[index];
      const Trace level = recording.level_of(index);
      const Trace gated = level.between(level.begin, held.last_note_off().count() - kLongBlock);
      own_rise_ = std::max(own_rise_, quickest_rise(gated));
      for (const Jump& jump : jumps_in(gated)) {
        if (!ends_note(jump, level)) own_fall_ = std::max(own_fall_, -jump.rise());
      }
    }
  }

  // It is then over within the time that the level can show, and a new voice may add to a sounding
  // one or cancel it just as quickly.
  [[nodiscard]] bool has_quick_attack() const {
    constexpr double kMostOfPeak = 0.8;
    return own_rise_ > kMostOfPeak * peak_;
  }

  void search(std::size_t index, Findings& findings) const {
    constexpr double kShown = 0.1;  // Seconds to either side.
    const Trace level = recording_.level_of(index);
    for (const Jump& jump : jumps_in(level)) {
      const std::optional<Moment> moment = moment_of(jump, recording_.sheet().cases[index], level);
      if (!moment || !is_click(jump, *moment, level)) continue;
      findings.add(LevelJump{*moment, jump.before / peak_, jump.after / peak_,
                             recording_.spot(index, jump.time),
                             level.between(jump.time - kShown, jump.time + kShown)});
    }
  }

 private:
  [[nodiscard]] bool is_click(const Jump& jump, Moment moment, const Trace& level) const {
    constexpr double kPhaseRipple =
        0.2;  // A tone's level wavers by this share where its phase is set anew.
    const double size = std::abs(jump.rise());
    const double own = jump.rise() > 0 ? own_rise_ : moment == Moment::end ? 0 : own_fall_;
    const double least = std::max(kClearlyMore * own, kLeastJump * peak_);
    if (moment != Moment::retrigger) return size >= least;
    if (has_quick_attack()) return false;
    if (!level.is_tone()) return size >= least;
    return size >= least + kPhaseRipple * jump.before && !may_be_cancelling(jump, level);
  }

  // A new voice in the opposite phase lowers the level as quickly as its attack rises. But it
  // cannot make the period after a loud instant as quiet as a cut does.
  [[nodiscard]] bool may_be_cancelling(const Jump& jump, const Trace& level) const {
    constexpr double kQuietest = 0.25;  // Of the level before.
    return voices_ != Voices::mono && jump.rise() < 0 && -jump.rise() < kClearlyMore * own_rise_ &&
           !is_sudden({jump.time, jump.before, kQuietest * jump.before}, level,
                      recording_.signal());
  }

  // A fall that takes a millisecond or more is a short stage, or a fade that is meant.
  [[nodiscard]] std::vector<Jump> jumps_in(const Trace& level) const {
    std::vector<Jump> jumps = find_jumps(level, kLeastJump * peak_);
    std::erase_if(jumps, [&](const Jump& jump) {
      return jump.rise() < 0 && !is_sudden(jump, level, recording_.signal());
    });
    return jumps;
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
      return std::abs(since - lag) < kLongBlock || (since > -kLongBlock && since < lag);
    };
    const auto is_at_end_of = [&](const Gate& gate) { return is_at(gate.start + gate.duration); };
    if (played.gates.size() > 1 && is_at(played.gates.back().start)) return Moment::retrigger;
    if (std::ranges::any_of(played.gates, is_at_end_of)) return Moment::note_off;
    return ends_note(jump, level) ? std::optional(Moment::end) : std::nullopt;
  }

  const Recording& recording_;
  Voices voices_;
  double peak_;
  double own_rise_ = 0;  // The quickest moves of a note that is held.
  double own_fall_ = 0;
};

}  // namespace

void find_clicks(const Recording& recording, Voices voices, Findings& findings) {
  if (recording.takes_for(Purpose::held).empty()) return;
  const ClickFinder finder(recording, voices);
  for (const Purpose purpose : {Purpose::held, Purpose::released_loud, Purpose::probe}) {
    for (const std::size_t index : recording.cases_for(purpose)) {
      finder.search(index, findings);
      if (recording.sheet().cases[index].topic == probe::Topic::retrigger &&
          finder.has_quick_attack())
        findings.add(evidence::NotAudited{evidence::NotAudited::Reason::quick_attack});
    }
  }
}

}  // namespace adsr::audit
