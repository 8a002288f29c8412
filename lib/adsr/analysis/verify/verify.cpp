#include "adsr/analysis/verify/verify.h"

#include <fmt/format.h>

#include <functional>
#include <mutex>
#include <set>

#include "adsr/analysis/verify/expectations.h"
#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/analysis/verify/scenarios.h"
#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/envelope/lengths.h"
#include "adsr/render/plan.h"

namespace adsr {
namespace {

// An envelope at one end of each of its ranges.
struct Variant {
  std::string label;  // Empty without ranges.
  std::shared_ptr<const StageTable> table;
};

std::vector<Variant> variants_of(const EnvelopeSpec& spec, const Score& score, FixedRanges fixed) {
  const RangePosition given = score.is_preset ? range_position(score, 0) : RangePosition{};
  const std::vector<RangePosition> ends = range_ends(spec);
  const RangePosition& first = ends.front();
  const RangePosition& last = ends.back();
  std::vector<Variant> variants;
  for (RangePosition end : ends) {
    if (fixed.velocity) end.velocity = given.velocity;
    if (fixed.key) end.key = given.key;
    if (fixed.random) end.random = given.random;
    std::string label;
    if (first.velocity != last.velocity) label += fmt::format(", velocity {:g}", end.velocity);
    if (first.key != last.key) label += fmt::format(", key {:g}", 127 * end.key);
    if (first.random != last.random)
      label += fixed.random      ? ", the seed's draw"
               : end.random == 0 ? ", lowest draw"
                                 : ", highest draw";
    if (std::ranges::count(variants, label, &Variant::label) > 0) continue;
    variants.push_back({label, std::make_shared<StageTable>(resolve(spec, end))});
  }
  return variants;
}

class Verifier {
 public:
  Verifier(const Score& score, SampleRate rate, FixedRanges fixed, const ProgressReport& progress)
      : score_(score),
        rate_(rate),
        fixed_(score.is_preset ? fixed : FixedRanges{}),
        progress_(progress) {
    verdict_.rate = rate.per_second();
  }

  Verdict run(std::span<const Gate> gates) {
    for (const Role role : kRoles) {
      for (const Note& note : score_.notes) {
        if (envelope_of(score_.instruments[note.instrument], role) != nullptr) ++envelopes_;
      }
    }
    for (const Role role : kRoles) {
      if (score_.is_preset) {
        check_preset(role, gates);
      } else {
        check_voices(role);
      }
    }
    for (const Instrument& instrument : score_.instruments) check_expectations(instrument);
    return std::move(verdict_);
  }

 private:
  void check_preset(Role role, std::span<const Gate> gates) {
    const EnvelopeSpec* const spec = envelope_of(score_.instruments.front(), role);
    if (spec == nullptr) return;
    Scenario given{"the given gates", {gates.begin(), gates.end()}};
    std::ranges::stable_sort(given.gates, {}, &Gate::start);
    for (const Variant& variant : variants_of(*spec, score_, fixed_)) {
      warn_of_short_stages(variant.table->envelope(), role);
      const auto scenarios =
          gates.empty() ? scenarios_for(*variant.table, rate_) : std::vector{given};
      run_trials(scenarios.size(), role, [&](std::size_t index) {
        Trial trial = GatedEnvelope(variant.table, scenarios[index].gates, role).check(rate_);
        trial.label = scenarios[index].label + variant.label;
        trial.gates = scenarios[index].gates;
        return trial;
      });
    }
  }

  void check_voices(Role role) {
    const auto has_role = [role](const Instrument& instrument) {
      return envelope_of(instrument, role) != nullptr;
    };
    if (std::ranges::none_of(score_.instruments, has_role)) return;
    for (std::size_t note = 0; note < score_.notes.size(); ++note) {
      if (has_role(score_.instruments[score_.notes[note].instrument]))
        warn_of_short_stages(note_envelope(score_, note, role), role);
    }
    const Plan plan(score_);
    run_trials(plan.voices().size(), role, [&](std::size_t index) {
      const Plan::Voice& voice = plan.voices()[index];
      if (!has_role(plan.instrument(voice))) return Trial{};
      std::vector<reference::Note> notes;
      const Timeline amplitude = plan.timeline(voice, Role::amplitude);
      for (const std::size_t note : voice.notes) {
        const Gate gate = role == Role::amplitude
                              ? Gate{score_.notes[note].start, score_.notes[note].duration}
                              : plan.shared_gate(voice, notes.size(), amplitude);
        notes.push_back({std::make_shared<Envelope>(note_envelope(score_, note, role)),
                         gate.start.count(), gate.duration.count()});
      }
      const GatedEnvelope played(plan.timeline(voice, role), std::move(notes), role);
      check_output_length(played.end());
      Trial trial = played.check(rate_);
      trial.label = fmt::format("voice {}", voice.notes.front());
      count_checked(voice.notes.size());
      return trial;
    });
  }

  void count_checked(std::size_t envelopes) {
    if (!progress_) return;
    const std::scoped_lock lock(progress_mutex_);
    checked_ += envelopes;
    progress_(static_cast<double>(checked_) / static_cast<double>(envelopes_));
  }

  // In batches, keeping the first results and the first failures, so that memory stays flat.
  void run_trials(std::size_t count, Role role,
                  const std::function<Trial(std::size_t)>& run_trial) {
    constexpr std::size_t kBatch = 256;
    constexpr std::size_t kMostListedStages = 2000;
    constexpr std::size_t kMostListedFailures = 50;
    for (std::size_t first = 0; first < count; first += kBatch) {
      std::vector<Trial> trials(std::min(kBatch, count - first));
      parallel_for(trials.size(),
                   [&](std::size_t index) { trials[index] = run_trial(first + index); });
      for (Trial& trial : trials) {
        const bool is_listed = trial.ok() ? verdict_.stages_checked < kMostListedStages
                                          : ++failures_ <= kMostListedFailures;
        verdict_.stages_checked += trial.stages_checked;
        trial.role = role;
        if (is_listed && !trial.stages.empty()) verdict_.trials.push_back(std::move(trial));
      }
    }
  }

  void check_expectations(const Instrument& instrument) {
    if (instrument.expect.empty()) return;
    const std::string owner =
        score_.is_preset ? "" : fmt::format(", of instrument {}", in_quotes(instrument.name));
    for (const Variant& variant : variants_of(instrument.envelope, score_, fixed_)) {
      for (const Expectation& expectation : instrument.expect) {
        verdict_.expectations.push_back(check_expectation(expectation, variant.table, rate_,
                                                          instrument.envelope.like.has_value()));
        ExpectationFinding& finding = verdict_.expectations.back();
        finding.wanted += variant.label + owner;
        if (finding.trial && !score_.is_preset)
          finding.trial->gates.clear();  // A score takes none.
      }
    }
  }

  // A stage of length 0 is a jump that was asked for.
  void warn_of_short_stages(const Envelope& envelope, Role role) {
    constexpr std::size_t kMostWarnings = 10;
    for (const std::vector<Stage>* const stages : {&envelope.stages, &envelope.release_stages}) {
      const auto lengths = lengths_of(*stages, stages == &envelope.stages ? 0 : 1);
      for (std::size_t i = 0; i < lengths.size(); ++i) {
        const Stage& stage = (*stages)[i];
        const double frames = rate_.frames_in(lengths[i]);
        if (frames == 0 || frames >= 1 - kOnFrame || warned_.size() == kMostWarnings) continue;
        if (!warned_.emplace(role, stage.name).second) continue;
        verdict_.warnings.push_back(
            fmt::format("{}{} ({}) is shorter than a frame at {} Hz",
                        role == Role::amplitude ? "" : fmt::format("{} envelope: ", name_of(role)),
                        stage.name, readable(lengths[i]), rate_.per_second()));
      }
    }
  }

  const Score& score_;
  SampleRate rate_;
  FixedRanges fixed_;
  const ProgressReport& progress_;
  std::mutex progress_mutex_;
  std::size_t envelopes_ = 0;  // Of all notes, in all roles.
  std::size_t checked_ = 0;
  Verdict verdict_;
  std::size_t failures_ = 0;
  std::set<std::pair<Role, std::string>> warned_;
};

}  // namespace

Verdict verify(const Score& score, std::span<const Gate> gates, SampleRate rate, FixedRanges fixed,
               const ProgressReport& progress) {
  return Verifier(score, rate, fixed, progress).run(gates);
}

}  // namespace adsr
