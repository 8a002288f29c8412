#include "adsr/analysis/verify/verify.h"

#include <fmt/format.h>

#include <functional>
#include <mutex>
#include <set>

#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/envelope/lengths.h"
#include "adsr/render/plan.h"

namespace adsr {
namespace {

class Verifier {
 public:
  // `rates` are all that the input is checked at.
  Verifier(const Score& score, SampleRate rate, std::span<const SampleRate> rates,
           FixedRanges fixed, const ProgressReport& progress)
      : score_(score),
        rate_(rate),
        rates_(rates),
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
    check_expectations();
    return std::move(verdict_);
  }

 private:
  void check_preset(Role role, std::span<const Gate> gates) {
    if (envelope_of(score_.instruments.front(), role) == nullptr) return;
    Scenario given{"the given gates", {gates.begin(), gates.end()}};
    std::ranges::stable_sort(given.gates, {}, &Gate::start);
    for (const RangeEnd& end : at_range_ends(score_, role, fixed_)) {
      const auto table = std::make_shared<const StageTable>(note_envelope(end.preset, 0, role));
      warn_of_short_stages(table->envelope(), role);
      const auto scenarios = gates.empty() ? scenarios_for(*table, rate_) : std::vector{given};
      run_trials(scenarios.size(), role, [&](std::size_t index) {
        Trial trial = GatedEnvelope(table, scenarios[index].gates, role).check(rate_);
        trial.label = scenarios[index].label + end.label;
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
      Trial trial = GatedEnvelope(plan, voice, role).check(rate_);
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

  void check_expectations() {
    std::size_t entry = 0;
    for (std::size_t i = 0; i < score_.instruments.size(); ++i) {
      const Instrument& instrument = score_.instruments[i];
      if (instrument.expect.empty()) continue;
      Score preset = as_preset(score_, i, score_.is_preset ? score_.notes.front() : Note{});
      preset.rate = rate_;
      preset.instruments.front().expect.clear();  // Each entry is tried on copies of it.
      for (const Expectation& expectation : instrument.expect) {
        for (ExpectationResult& result : check_expectation(expectation, preset, fixed_)) {
          if (!score_.is_preset) result.instrument = instrument.name;
          result.entry = entry;
          verdict_.expectations.push_back(std::move(result));
        }
        ++entry;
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
        const auto is_short_at = [length = lengths[i]](SampleRate rate) {
          return length > Seconds(0) && rate.frames_in(length) < 1 - kOnFrame;
        };
        if (!is_short_at(rate_) || warned_.size() == kMostWarnings) continue;
        if (!warned_.emplace(role, stage.name).second) continue;
        // The verdict of each rate gets the same warning, so that it is printed once.
        std::vector<int> rates;
        for (const SampleRate rate : rates_) {
          if (is_short_at(rate)) rates.push_back(rate.per_second());
        }
        verdict_.warnings.emplace_back(
            warning::ShortStage{role, stage.name, lengths[i], std::move(rates)});
      }
    }
  }

  const Score& score_;
  SampleRate rate_;
  std::span<const SampleRate> rates_;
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

std::vector<Verdict> verify(const Score& score, const NoteChoices& choices,
                            std::span<const SampleRate> rates, const ProgressReport& progress) {
  std::vector<Verdict> verdicts;
  for (const SampleRate rate : rates) {
    const ProgressReport of_rate = progress_of_step(progress, verdicts.size(), rates.size());
    verdicts.push_back(Verifier(score, rate, rates, choices.fixed, of_rate).run(choices.gates));
  }
  return verdicts;
}

}  // namespace adsr
