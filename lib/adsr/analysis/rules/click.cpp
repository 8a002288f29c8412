#include "adsr/analysis/rules/click.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/analysis/verify/verify.h"
#include "adsr/envelope/lengths.h"

namespace adsr {
namespace {

using namespace click;
using evidence::Click;
using reference::Arc;
using ReferenceNotes = std::span<const reference::Note>;

// The highest output that a stage of these notes heads for.
double peak_of(ReferenceNotes notes) {
  double peak = 0;
  for (const reference::Note& note : notes) {
    const Envelope& envelope = *note.envelope;
    for (const auto* const stages : {&envelope.stages, &envelope.release_stages}) {
      for (const Stage& stage : *stages)
        peak = std::max(peak, envelope.peak * std::pow(stage.target, envelope.power));
    }
  }
  return peak;
}

// A stage by its place in the envelope of one of the voice's notes.
struct StageIndex {
  std::size_t note = 0;
  bool is_release = false;
  std::size_t index = 0;
};

struct FoundClick {
  Click click;
  StageIndex stage;
};

// Walks along one voice's amplitude. All jumps at one instant count as a single step.
class ClickFinder {
 public:
  using Report = std::function<void(const FoundClick&)>;

  ClickFinder(ReferenceNotes notes, Report report)
      : notes_(notes), report_(std::move(report)), peak_(peak_of(notes)) {
    if (peak_ > 0) reference::trace(notes, [this](const Arc& arc) { visit(arc); });
  }

 private:
  void visit(const Arc& arc) {
    if (std::isinf(arc.begin)) return;
    const bool begins_note = follow(arc);
    const double first = arc.is_idle ? 0 : arc.output_at(arc.begin);
    const bool is_instant = arc.end - arc.begin <= kCoincident.count();
    const double last = arc.is_idle ? 0 : arc.output_at(arc.end);
    const double jump = (is_instant ? last : first) - level_;
    if (std::abs(jump) > largest_jump_) {
      largest_jump_ = std::abs(jump);
      step_ = {{moment_of(arc, begins_note), cause_of_jump(begins_note, is_instant, jump)}, stage_};
    }
    level_ = last;
    if (is_instant) return;
    judge(step_, level_before_step_, first, arc.begin);
    if (const double length = length_of(arc); length < kShortStage) {
      judge({{moment_of(arc, begins_note), Click::Cause::short_stage, 0, Seconds(length)}, stage_},
            first, last, arc.begin);
    } else {
      rises_from_silence_ = false;
    }
    level_before_step_ = last;
    largest_jump_ = 0;
  }

  void judge(FoundClick found, double from, double to, double time) {
    const double share = (to - from) / peak_;
    // The rise out of silence may take several short stages.
    rises_from_silence_ = share > -kSilence && (rises_from_silence_ || from <= kSilence * peak_);
    if (rises_from_silence_ || std::abs(share) <= kAudibleMove + kSameLevel) return;
    found.click.share = share;
    found.click.at = Seconds(time);
    report_(found);
  }

  // Finds the arc's stage, and returns whether it is the first of a note's envelope. A sustain
  // counts as the stage that it carries on.
  bool follow(const Arc& arc) {
    if (arc.stage == nullptr) return false;
    bool begins_note = false;
    while (notes_[stage_.note].envelope.get() != arc.envelope) {
      ++stage_.note;
      begins_note = true;
    }
    if (begins_note || lengths_[0].empty())
      lengths_ = {lengths_of(stages_of(false), 0), lengths_of(stages_of(true), 1)};
    stage_.is_release = arc.is_release;
    stage_.index = arc.stage_index;
    return begins_note;
  }

  [[nodiscard]] std::span<const Stage> stages_of(bool is_release) const {
    const Envelope& envelope = *notes_[stage_.note].envelope;
    return is_release ? envelope.release_stages : envelope.stages;
  }

  // How long the arc's movement takes when its stage is played whole. A stage is no steeper for
  // being cut off, or for keeping its slope over a shorter way.
  [[nodiscard]] double length_of(const Arc& arc) const {
    double length = arc.stage == nullptr
                        ? kNever.count()
                        : lengths_[stage_.is_release ? 1 : 0][stage_.index].count();
    if (length == 0) length = arc.end - arc.begin;  // It has a way to go only from other levels.
    for (const reference::Law& law : {arc.law, arc.factor.value_or(reference::Law{})}) {
      using Shape = reference::Law::Shape;
      const double span = law.shape == Shape::one_pole ? kTimeConstants * law.span : law.span;
      // Under a release that multiplies, the held stages run on beside the arc's own.
      const bool counts = law.shape == Shape::one_pole || (arc.factor && law.shape != Shape::flat);
      if (counts && law.origin + span > arc.begin) length = std::min(length, span);
    }
    return length;
  }

  [[nodiscard]] Click::Moment moment_of(const Arc& arc, bool begins_note) const {
    using Moment = Click::Moment;
    if (begins_note) return Moment::retrigger;
    if (!arc.is_release || arc.continues) return Moment::between_stages;
    if (stage_.index == 0) return Moment::note_off;
    return stage_.index + 1 == stages_of(true).size() ? Moment::end : Moment::between_stages;
  }

  [[nodiscard]] Click::Cause cause_of_jump(bool begins_note, bool is_instant, double jump) const {
    using Cause = Click::Cause;
    if (!begins_note) return Cause::short_stage;
    const Envelope& envelope = *notes_[stage_.note].envelope;
    if (!is_instant)
      return envelope.retrigger == Retrigger::zero ? Cause::retrigger_from_zero
                                                   : Cause::other_scale;
    // An attack of 0 rises, so a fall is a stage that a dialect puts before its attack.
    const bool has_dialect = envelope.made_from && envelope.made_from->like;
    return has_dialect && jump < 0 ? Cause::dialect_restart : Cause::short_stage;
  }

  ReferenceNotes notes_;
  Report report_;
  double peak_;
  StageIndex stage_;
  std::array<std::vector<Seconds>, 2> lengths_;  // Of that note's stages, and of its release's.
  double level_ = 0;
  double level_before_step_ = 0;
  double largest_jump_ = 0;  // Within the present instant; `step_` describes it.
  FoundClick step_;
  bool rises_from_silence_ = true;
};

std::string stage_setting(const EnvelopeSpec& spec, const Envelope& envelope, StageIndex place) {
  const StageSpecs& list = place.is_release ? spec.release_stages : spec.stages;
  if (!list) return place.is_release ? "release" : envelope.stages[place.index].name;
  const StageSpec& stage = (*list)[place.index];
  const bool is_cut_short = stage.time && stage.time->lowest() < kShortStage;
  const Stage& played = (place.is_release ? envelope.release_stages : envelope.stages)[place.index];
  const bool misses_aim =
      stage.aim && stage.tau && kTimeConstants * played.tau->count() >= kShortStage;
  return fmt::format("{}[{}].{}", place.is_release ? "release_stages" : "stages", place.index,
                     stage.slope                  ? "slope"
                     : misses_aim                 ? "aim"
                     : is_cut_short || !stage.tau ? "time"
                                                  : "tau");
}

std::string setting_of(const FoundClick& found, const EnvelopeSpec& spec, ReferenceNotes notes) {
  const Envelope& envelope = *notes[found.stage.note].envelope;
  switch (found.click.cause) {
    case Click::Cause::retrigger_from_zero: return spec.retrigger ? "retrigger" : "like";
    case Click::Cause::dialect_restart: return "like";
    case Click::Cause::other_scale:
      return notes[found.stage.note - 1].envelope->power != envelope.power ? "power" : "peak";
    case Click::Cause::short_ramp:
    case Click::Cause::short_stage: break;
  }
  return stage_setting(spec, envelope, found.stage);
}

void judge(const Score& score, Collector& collector) {
  const Plan plan(score, Seconds(0));
  for (const Plan::Voice& voice : plan.voices()) {
    const std::size_t instrument = score.notes[voice.notes.front()].instrument;
    if (!collector.reports(Rule::click, instrument)) continue;
    const std::vector<reference::Note> notes = voice_notes(plan, voice, Role::amplitude);
    const ClickFinder finder(notes, [&](const FoundClick& found) {
      const std::size_t note = voice.notes[found.stage.note];
      const std::string setting = setting_of(found, note_spec(score, note, Role::amplitude), notes);
      collector.add(found.click, {instrument, setting, note}, std::abs(found.click.share));
    });
    judge_ramps(plan, voice, peak_of(notes), collector);
  }
}

// The gates that the equations are checked under. A mono instrument is also retriggered wherever
// those release it, and any other has a voice for each note, so it is never retriggered.
std::vector<std::vector<Gate>> gates_to_try(const Score& preset) {
  const bool is_mono = preset.instruments.front().mono;
  const Seconds held = preset.notes.front().duration;
  const StageTable table(note_envelope(preset, 0, Role::amplitude));
  std::vector<std::vector<Gate>> tried;
  for (const auto& [label, gates] : scenarios_for(table, SampleRate(kDefaultRate))) {
    if (gates.size() == 1 || is_mono) tried.push_back(gates);
    if (gates.size() == 1 && is_mono)
      tried.push_back({{Seconds(0), 2 * held}, {gates.front().duration, held}});
  }
  return tried;
}

}  // namespace

void find_clicks(const Score& score, const NoteChoices& choices, Collector& collector) {
  if (!score.is_preset) return judge(score, collector);
  const std::vector<RangeEnd> ends = at_range_ends(score, Role::amplitude, choices.fixed);
  for (std::size_t i = 0; i < ends.size(); ++i) {
    Score preset = ends[i].preset;
    // A note at the opposite end of every range may take the voice over.
    const auto opposite = std::make_shared<const NoteEnvelope>(NoteEnvelope{fixed_at(
        preset.instruments.front().envelope, range_position(ends[ends.size() - 1 - i].preset, 0))});
    for (const std::vector<Gate>& gates : choices.gates.empty()
                                              ? gates_to_try(preset)
                                              : std::vector<std::vector<Gate>>{choices.gates}) {
      set_gates(preset, gates);
      judge(preset, collector);
      if (ends.size() == 1 || gates.size() == 1 || !choices.gates.empty()) continue;
      preset.notes.back().envelope = opposite;
      judge(preset, collector);
    }
  }
}

}  // namespace adsr
