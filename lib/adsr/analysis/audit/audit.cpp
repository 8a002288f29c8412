#include "adsr/analysis/audit/audit.h"

#include <algorithm>
#include <utility>

namespace adsr::audit {
namespace {

using evidence::NotAudited;

// The usual setup, and then each that differs from it in one thing.
std::vector<Setup> each_of(const Setups& setups) {
  Setup usual;
  if (!setups.rates.empty()) usual.rate = setups.rates.front();
  if (!setups.blocks.empty()) usual.block = setups.blocks.front();
  std::vector<Setup> all{usual};
  for (std::size_t i = 1; i < setups.rates.size(); ++i)
    all.push_back({setups.rates[i], usual.block});
  for (std::size_t i = 1; i < setups.blocks.size(); ++i)
    all.push_back({usual.rate, setups.blocks[i]});
  return all;
}

std::vector<Case> cases_for(const Survey& survey) {
  // A note is played so often, to see how much it differs by chance.
  constexpr std::size_t kTakes = 4;
  constexpr Seconds kLongEnoughForPitch{0.06};
  std::vector<Case> cases{warm_up()};
  cases.insert(cases.end(), kTakes, held_note(survey.gate));
  if (survey.dies_away) cases.insert(cases.end(), kTakes, note_released_loud(survey.loud_for));
  for (probe::ProbeCase& each : probe::probe_for_files(*survey.envelope).cases)
    cases.push_back({std::move(each), Purpose::probe});
  cases.push_back(two_keys(std::max(survey.loud_for, kLongEnoughForPitch)));
  return cases;
}

// Plays the cases so far apart that each begins from silence.
class Recorder {
 public:
  Recorder(const Player& play, const Survey& survey, Findings& findings)
      : play_(play),
        kind_(survey.kind),
        cases_(cases_for(survey)),
        rest_(rest_after(survey.ringing)),
        findings_(findings) {}

  // A case that sounds into the next is given time. If it does not end even then, it is left out
  // from there on. None if that happens to a held note.
  std::optional<Recording> record(Setup setup) {
    for (;;) {
      Recording recording(play_, "probe", lay_out(cases_, rest_), setup, kind_);
      const std::optional<std::size_t> index = recording.first_unended();
      if (!index) return recording;
      const Recording waited(play_, "waited-" + std::to_string(++waits_),
                             recording.sheet().until(*index, kLongestWait), setup, kind_);
      const std::optional<Seconds> ringing = waited.ringing_of(*index);
      if (ringing && rest_ < kLongestWait) {
        rest_ = rest_after(std::max(*ringing, rest_));
        continue;
      }
      if (ringing)
        findings_.add(NotAudited{NotAudited::Reason::long_release, kLongestWait.count()});
      if (!ringing) judge_unended(waited, *index, findings_);
      const Case unended = cases_[*index];
      if (unended.purpose == Purpose::warm_up || unended.label == cases_[1].label) return {};
      dropped_.push_back(unended.topic);
      std::erase_if(cases_, [&unended](const Case& each) { return each.label == unended.label; });
    }
  }

  [[nodiscard]] bool has_dropped(probe::Topic topic) const {
    return std::ranges::count(dropped_, topic) > 0;
  }

 private:
  const Player& play_;
  SignalKind kind_;
  std::vector<Case> cases_;
  std::vector<probe::Topic> dropped_;
  Seconds rest_;
  Findings& findings_;
  int waits_ = 0;
};

void find_habits(const Recording& recording, Audit& result) {
  const std::optional<NoteFinding>& note = result.survey.note;
  const ProbedHabit unknown{{}, ProbedHabit::Unknown::held_note_fails};
  result.voices = voices_in(recording);
  const std::optional<Habits> habits =
      note && !note->is_poor_fit ? habits_in(recording, *note, result.voices) : std::nullopt;
  result.habits = habits.value_or(Habits{unknown, unknown});
  if (habits && !note->shows("release"))
    result.habits.early_release = {{}, ProbedHabit::Unknown::not_probed};
  // In a shorter release, a quick fade or a block looks like a second voice.
  constexpr Seconds kPlainRelease{0.05};
  if (result.voices == Voices::unknown && result.survey.ringing > kPlainRelease &&
      result.habits.retrigger.alike == std::vector{Habit::own_voice})
    result.voices = Voices::poly;
}

void judge_setups(const Player& play, std::span<const Setup> setups, Audit& result,
                  Findings& findings) {
  Recorder recorder(play, result.survey, findings);
  for (const Setup& setup : setups) {
    const std::optional<Recording> recording = recorder.record(setup);
    if (!recording) return findings.add(NotAudited{NotAudited::Reason::no_whole_note});
    const bool is_usual = &setup == setups.data();
    if (is_usual) find_habits(*recording, result);
    // The cases that are left would show a habit that the synth does not always have.
    if (is_usual && recorder.has_dropped(probe::Topic::early_release))
      result.habits.early_release = {{}, ProbedHabit::Unknown::unusual};
    if (is_usual && recorder.has_dropped(probe::Topic::retrigger))
      result.habits.retrigger = {{}, ProbedHabit::Unknown::unusual};
    find_silent_notes(*recording, findings);
    // Longer blocks may turn a short stage into a step.
    if (setup.block == setups.front().block) find_clicks(*recording, result.voices, findings);
    result.takes.emplace_back(*recording);
    if (!is_usual) find_dependence(result.takes.front(), result.takes.back(), findings);
  }
}

}  // namespace

Audit audit(const Player& play, const Setups& setups) {
  const std::vector<Setup> all = each_of(setups);
  Findings findings;
  Audit result{survey(play, all.front(), findings)};
  if (result.survey.envelope) judge_setups(play, all, result, findings);
  if (setups.rates.size() < 2) findings.add(NotAudited{NotAudited::Reason::one_rate});
  if (setups.blocks.size() < 2) findings.add(NotAudited{NotAudited::Reason::one_block});
  result.findings = findings.all();
  return result;
}

}  // namespace adsr::audit
