#include "adsr/io/measured_preset.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/identify/analyze.h"
#include "adsr/io/load.h"
#include "adsr/io/report/analysis_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

// Holds presets to one analysed signal.
class Checker {
 public:
  Checker(const Signal& signal, const Analysis& analysis) : signal_(signal), analysis_(analysis) {}

  // A note that was too short to show every stage passes only under its gate.
  [[nodiscard]] bool passes(const std::string& preset) const {
    return !fault_under(preset, {}, false) || !fault_under(preset, gates(), false);
  }

  [[nodiscard]] std::string cause_of_failure(const std::string& preset) const {
    if (std::ranges::any_of(analysis_.notes, &NoteFinding::overlaps)) {
      return "its notes overlap, and one voice is checked at a time";
    }
    return fault_under(preset, analysis_.notes.size() == 1 ? gates() : Gates{}, true).value_or("");
  }

 private:
  using Gates = std::vector<Gate>;

  [[nodiscard]] Gates gates() const {
    Gates found;
    for (const NoteFinding& note : analysis_.notes) {
      found.push_back({note.start - analysis_.notes.front().start, note.gate});
    }
    return found;
  }

  [[nodiscard]] std::optional<std::string> fault_under(const std::string& preset, Gates gates,
                                                       bool explains) const {
    const AgainstOptions options{
        .finds_gates = gates.empty(), .kind = analysis_.kind, .explains = explains};
    LoadOptions load;
    load.gates = std::move(gates);
    try {
      const Verdict verdict =
          verify_against(load_bytes(preset, "preset.json", load).score, signal_, options).verdict;
      if (verdict.ok()) return {};
      return cause_text(verdict.trials.front().fault.value_or(Fault{}).cause, verdict);
    } catch (const InputError& error) {
      return error.what();
    }
  }

  const Signal& signal_;
  const Analysis& analysis_;
};

NoteFinding as_matched(NoteFinding note, const DialectMatch& match) {
  note.settings = match.settings;
  note.power = 1;
  note.retrigger.reset();
  return note;
}

}  // namespace

MeasuredPreset measured_preset(const Signal& signal, const Analysis& analysis,
                               std::optional<std::size_t> index, std::string_view name) {
  constexpr std::size_t kMostDialectsTried = 3;
  const std::size_t count = analysis.notes.size();
  const SharedEnvelope shared =
      index ? SharedEnvelope{analysis.notes[*index], *index} : shared_envelope(analysis.notes);
  const NoteFinding& note = shared.note;
  MeasuredPreset preset{note_as_preset(note, name)};
  if (!index && shared.count < count) {
    preset.warnings.push_back(fmt::format(
        "the preset is of note {} of {}{}; --note picks another", shared.index + 1, count,
        shared.count > 1 ? fmt::format(", and of {} more that agree with it", shared.count - 1)
                         : ""));
  }
  if (note.is_poor_fit) {
    preset.warnings.emplace_back("the preset is of a poor fit, so its numbers may be wrong");
    return preset;
  }
  // A note that was picked from several says nothing of the others.
  if (index && count > 1) return preset;
  const Checker checker(signal, analysis);
  if (checker.passes(preset.text)) return preset;
  const std::size_t tried =
      note.settings.like ? 0 : std::min(note.matches.size(), kMostDialectsTried);
  for (const DialectMatch& match : std::span(note.matches).first(tried)) {
    const std::string other = note_as_preset(as_matched(note, match), name);
    if (!match.settings.like || !checker.passes(other)) continue;
    preset.text = other;
    preset.warnings.push_back(
        fmt::format("the preset is like {}, since the plain form does not play all of the signal",
                    match.settings.like->name()));
    return preset;
  }
  if (const std::string cause = checker.cause_of_failure(preset.text); !cause.empty()) {
    preset.warnings.push_back("verify --against would fail the preset on this signal: " + cause);
  }
  return preset;
}

}  // namespace adsr
