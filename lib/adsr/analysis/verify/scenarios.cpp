#include "adsr/analysis/verify/verify.h"
#include "adsr/envelope/lengths.h"
#include "adsr/timeline/playback.h"

namespace adsr {

std::vector<Scenario> scenarios_for(const StageTable& table, SampleRate rate) {
  // Each scenario renders the whole envelope, so a long list of stages is sampled evenly.
  constexpr std::size_t kMostStagesTried = 64;
  const Envelope& envelope = table.envelope();
  const std::vector<Stage>& stages = envelope.stages;
  const std::vector<Seconds> lengths = lengths_of(stages);
  const std::size_t stride = (stages.size() + kMostStagesTried - 1) / kMostStagesTried;
  const Seconds zero{0};
  const Seconds held = default_gate(envelope);
  std::vector<Scenario> scenarios{{"held", {{zero, held}}}};
  Seconds end = zero;
  Seconds in_last_stage = zero;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    end += lengths[i];
    if (lengths[i] == zero) continue;
    in_last_stage = end - lengths[i] / 2;
    if (i % stride != 0 && i + 1 != stages.size()) continue;
    scenarios.push_back({"released in " + stages[i].name, {{zero, in_last_stage}}});
    const bool goes_on = i + 1 < stages.size() && stages[i + 1].name == stages[i].name;
    scenarios.push_back(
        {"released as " + stages[i].name + (goes_on ? " turns" : " ends"), {{zero, end}}});
  }
  if (envelope.loop)
    scenarios.push_back({"released in a later pass", {{zero, (2 * end + held) / 3}}});
  scenarios.push_back({"one frame long", {{zero, rate.time_of(1)}}});

  // The first gate ends before the sustain, which may be 0 and so leave no release to retrigger.
  const Seconds first_gate =
      envelope.early_release == EarlyRelease::finish || end == zero ? held : in_last_stage;
  Playback first_note;
  first_note.note_on(table, zero);
  const double level = first_note.stretch_at(first_gate).raw_level_at(first_gate);
  const Seconds in_release = first_gate + lengths_of(envelope.release_stages, level).front() / 4;
  scenarios.push_back({"retriggered in release", {{zero, first_gate}, {in_release, held}}});
  scenarios.push_back({"retriggered while held", {{zero, held}, {(end + held) / 2, held}}});
  return scenarios;
}

}  // namespace adsr
