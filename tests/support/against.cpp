#include "tests/support/against.h"

#include <cstdlib>

#include "adsr/io/load.h"
#include "adsr/io/report/wording.h"

namespace adsr::test {

Verdict check_signal(const Signal& signal, const std::string& keys, const std::vector<Gate>& gates,
                     AgainstOptions options) {
  LoadOptions load;
  load.gates = gates;
  options.finds_gates = gates.empty();
  return verify_against(load_bytes("{" + keys + "}", "preset.json", load).score, signal, options)
      .verdict;
}

std::vector<Gate> gates_from(const std::vector<oracle::Gate>& gates) {
  std::vector<Gate> converted;
  converted.reserve(gates.size());
  for (const oracle::Gate& gate : gates)
    converted.push_back({Seconds(gate.start), Seconds(gate.duration)});
  return converted;
}

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* const text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

WordedFault fault_of(const Verdict& verdict) {
  const std::optional<Fault>& fault = verdict.trials.at(0).fault;
  if (!fault) return {};
  return {fault->at, fault->stage, cause_text(fault->cause, verdict),
          std::string(kind_of(fault->cause))};
}

std::string problem_of(const StageFinding& stage, double rate) {
  return stage.problem ? brief_cause_text(*stage.problem, {.input = "", .rate = rate}) : "";
}

}  // namespace adsr::test
