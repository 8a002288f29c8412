#include "adsr/analysis/audit/rules.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/measure/difference.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::audit {
namespace {

using namespace evidence;
using measure::Trace;
using Reason = NotAudited::Reason;

constexpr auto kAny = [](const auto& /*other*/) { return true; };

Takes::OfNote takes_of(const Recording& recording, Purpose purpose) {
  const std::vector<std::size_t> cases = recording.cases_for(purpose);
  if (cases.empty()) return {};
  return {recording.sheet().cases[cases.front()].gates.front().duration,
          recording.takes_for(purpose)};
}

// An envelope that is computed once a block is up to a block late at each corner, and the gate is
// too.
double slack_of(const Recording& recording) {
  constexpr double kBlocks = 3;
  constexpr int kUsualControlBlock = 64;
  constexpr double kJitterOfBlock = 0.75;  // What a handful of notes shows of it.
  const double frames = std::max(recording.setup().block.value_or(0), kUsualControlBlock);
  return kBlocks * std::max(frames / recording.signal().rate, recording.jitter() / kJitterOfBlock) +
         2 * recording.level_of(0).window;
}

// Programs that keep a file from clipping turn it down to about -1 dBFS or a little more.
bool peaks_near_full_scale(const Signal& signal) {
  constexpr double kNear = 0.88;
  const auto [low, high] = numeric::extremes(signal.samples);
  const double peak = std::max(high, -low);
  return peak >= kNear && peak < 1;
}

template <class Dependence>
void keep_larger(Dependence& kept, const Dependence& found) {
  if (std::abs(found.usual_level - found.other_level) >
      std::abs(kept.usual_level - kept.other_level))
    kept = found;
}

}  // namespace

// Adds it if there is none.
template <class Found, class IsSame>
Found& Findings::first_like(const Found& found, const IsSame& is_same) {
  for (Finding& finding : all_) {
    Found* const earlier = std::get_if<Found>(&finding.evidence);
    if (earlier != nullptr && is_same(*earlier)) return *earlier;
  }
  return std::get<Found>(all_.emplace_back(Finding{found}).evidence);
}

void Findings::add(const LevelJump& jump) {
  LevelJump& kept =
      first_like(jump, [&jump](const LevelJump& other) { return other.moment == jump.moment; });
  if (std::abs(jump.after - jump.before) > std::abs(kept.after - kept.before)) kept = jump;
}

void Findings::add(const StuckNote& stuck) {
  StuckNote& kept = first_like(stuck, kAny);
  if (kept.spot.notes != stuck.spot.notes) kept.others.push_back(stuck.spot.notes);
}

void Findings::add(const SilentNote& silent) {
  first_like(silent, kAny);
}

void Findings::add(const RateDependence& dependence) {
  keep_larger(first_like(dependence, kAny), dependence);
}

void Findings::add(const BlockDependence& dependence) {
  keep_larger(first_like(dependence, kAny), dependence);
}

void Findings::add(const NotAudited& gap) {
  NotAudited& kept =
      first_like(gap, [&gap](const NotAudited& other) { return other.reason == gap.reason; });
  kept.amount = std::max(kept.amount, gap.amount);
}

void judge_unended(const Recording& recording, std::size_t index, Findings& findings) {
  constexpr double kFades = 0.9;  // In a quarter of the wait; a release of five minutes is faster.
  const Trace level = recording.level_of(index);
  const double note_off = recording.sheet().cases[index].last_note_off().count();
  const double quarter = (level.end() - note_off) / 4;
  const double last = level.between(level.end() - quarter, level.end()).mean();
  if (last < kFades * level.between(note_off + quarter, note_off + 2 * quarter).mean())
    return findings.add(NotAudited{Reason::long_release, kLongestWait.count()});
  findings.add(StuckNote{last / recording.peak(), kLongestWait, recording.spot(index, note_off)});
}

void find_silent_notes(const Recording& recording, Findings& findings) {
  constexpr Seconds kOrdinary{0.1};
  constexpr double kPlain = 0.25;  // These three are shares of the peak.
  constexpr double kLoudTail =
      1.0 / 3;  // A new voice could cancel a louder one, and seem not to rise.
  constexpr double kFaint = 0.02;
  constexpr double kLongBlock = 0.03;  // Seconds.
  const std::vector<Trace> held = recording.takes_for(Purpose::held);
  const double peak = recording.peak();
  const double loud_tail = kLoudTail * peak / recording.wavering();
  for (std::size_t i = 0; i < recording.sheet().cases.size(); ++i) {
    const Case& each = recording.sheet().cases[i];
    if (each.purpose == Purpose::warm_up || each.purpose == Purpose::two_keys) continue;
    const Trace level = recording.level_of(i);
    for (const Gate& gate : each.gates) {
      const double start = gate.start.count() + recording.lag();
      const double length = gate.duration.count();
      const bool is_due = gate.duration >= kOrdinary && !held.empty() &&
                          held.front().between(0, length - kLongBlock).highest() >= kPlain * peak;
      const double tail = &gate == each.gates.data()
                              ? 0
                              : level.between(start - kLongBlock, start - kLongBlock / 2).highest();
      const bool does_not_rise =
          tail < loud_tail && level.between(start, start + length).highest() < tail + kFaint * peak;
      if (is_due ? does_not_rise : each.purpose == Purpose::held && !recording.is_audible(i))
        findings.add(SilentNote{gate.duration, recording.spot(i, gate.start.count()),
                                is_silent(recording.signal())});
    }
  }
}

Takes::Takes(const Recording& recording)
    : setup(recording.setup()),
      peak(recording.peak()),
      slack(slack_of(recording)),
      is_pitched_or_bare(recording.is_pitched() || recording.kind() == SignalKind::control),
      may_be_normalized(peaks_near_full_scale(recording.signal())),
      held(takes_of(recording, Purpose::held)),
      released_loud(takes_of(recording, Purpose::released_loud)) {}

double Takes::spread() const {
  return held.levels.empty() ? 0 : measure::spread_of(held.levels, slack) / peak;
}

void find_dependence(const Takes& usual, const Takes& other, Findings& findings) {
  constexpr double kMostDifference = 0.05;  // These two are shares of the peak.
  constexpr double kRepeatable = 0.01;
  if (usual.held.levels.empty() || other.held.levels.empty()) return;
  const bool is_of_rate = usual.setup.rate != other.setup.rate;
  // White noise spreads its power up to half the rate, so a filter leaves less of it at a higher
  // one.
  const bool has_own_gain =
      is_of_rate && (!usual.is_pitched_or_bare || usual.spread() > kRepeatable);
  if (has_own_gain) findings.add(NotAudited{Reason::random_gain});
  const auto loudness_of = [](const Takes& takes) {
    return mean_between(takes.held.levels, 0, takes.held.gate.count());
  };
  const double ratio = loudness_of(usual) / loudness_of(other);
  const bool is_turned_down =
      (usual.may_be_normalized || other.may_be_normalized) && std::abs(ratio - 1) > kRepeatable;
  const double gain = has_own_gain || is_turned_down ? ratio : 1;
  const double slack = std::max(usual.slack, other.slack);
  for (const auto note : {&Takes::held, &Takes::released_loud}) {
    if ((usual.*note).levels.empty() || (other.*note).levels.empty()) continue;
    const measure::Difference widest =
        widest_difference((usual.*note).levels, (other.*note).levels, slack, gain);
    // Where the level moves at the note-off, a release that is a block late begins from another
    // one.
    const double gate = (usual.*note).gate.count();
    const auto [low, high] = numeric::extremes(
        usual.held.levels.front().between(gate - slack / 2, gate + slack / 2).levels);
    const double moved = note == &Takes::held ? 0 : high - low;
    const double peak = std::max(usual.peak, gain * other.peak);
    if (widest.chance > kMostDifference * peak)
      findings.add(NotAudited{Reason::random_level, kMostDifference + widest.chance / peak});
    if (widest.excess <= kMostDifference * peak + moved) {
      if (is_turned_down && !has_own_gain) findings.add(NotAudited{Reason::normalized});
      continue;
    }
    const auto add = [&]<class Found>(Found /*kind*/) {
      findings.add(Found{usual.setup, other.setup, widest.first / usual.peak,
                         widest.second / usual.peak, Seconds(widest.time), (usual.*note).gate});
    };
    is_of_rate ? add(RateDependence{}) : add(BlockDependence{});
  }
}

}  // namespace adsr::audit
