#include <algorithm>
#include <cmath>
#include <optional>

#include "adsr/analysis/gating/gates.h"
#include "adsr/envelope/lengths.h"
#include "adsr/score/score.h"

namespace adsr::gating {
namespace {

using model::PlayedNote;

// The level from which one note of the envelope rises again, if it does; a loop counts twice.
std::optional<double> lowest_dip(const Envelope& envelope) {
  std::vector<Stage> stages = envelope.stages;
  if (envelope.loop) {
    const auto looped = std::span(envelope.stages).subspan(*envelope.loop);
    stages.insert(stages.end(), looped.begin(), looped.end());
  }
  stages.insert(stages.end(), envelope.release_stages.begin(), envelope.release_stages.end());
  std::optional<double> dip;
  double level = 0;
  bool has_fallen = false;
  for (const Stage& stage : stages) {
    if (stage.kind != StageKind::ramp) continue;
    if (has_fallen && stage.target > level) dip = std::min(dip.value_or(1), level);
    has_fallen |= stage.target < level;
    level = stage.target;
  }
  return dip;
}

}  // namespace

std::vector<measure::NoteSpan> join_spans(std::span<const measure::NoteSpan> spans,
                                          const Envelope& envelope) {
  constexpr double kLikeSilence = 0.01;  // A dip under this may look like the end of a note.
  const std::optional<double> dip = lowest_dip(envelope);
  std::vector<measure::NoteSpan> joined;
  for (const measure::NoteSpan& span : spans) {
    if (dip && !joined.empty() && (span.is_retriggered || *dip < kLikeSilence)) {
      joined.back().end = span.end;
    } else {
      joined.push_back(span);
    }
  }
  return joined;
}

double silent_lead(const Envelope& envelope) {
  const auto rises = [](const Stage& stage) {
    return stage.kind == StageKind::ramp && stage.target > 0;
  };
  return length_of({envelope.stages.begin(), std::ranges::find_if(envelope.stages, rises)}).count();
}

std::vector<double> start_guesses(const PlayedNote& played, const measure::NoteSpan& span,
                                  const NoteProblem& problem) {
  PlayedNote held{{played.note.envelope, 0, default_gate(*played.note.envelope).count()}};
  const std::vector<model::Section> curve = sections_of({&held, 1}, problem.criteria);
  const auto level_of = [&](const measure::Reading& each) {
    return problem.placement.level_of(each.value);
  };
  const double lead = silent_lead(*played.note.envelope);
  std::vector<double> guesses{span.onset + problem.readings.front().smoothing.narrow - lead};
  const measure::Reading top = std::ranges::max(problem.readings, {}, level_of);
  guesses.push_back(top.time - first_time_at(curve, highest_level(curve)));
  if (span.is_retriggered) return guesses;
  const double half = level_of(top) / 2;
  const auto above = std::ranges::find_if(
      problem.readings, [&](const measure::Reading& each) { return level_of(each) >= half; });
  if (above == problem.readings.begin() || above == problem.readings.end()) return guesses;
  const double share = (half - level_of(above[-1])) / (level_of(*above) - level_of(above[-1]));
  guesses.push_back(std::lerp(above[-1].time, above->time, share) -
                    first_time_at(curve, highest_level(curve) / 2));
  return guesses;
}

}  // namespace adsr::gating
