#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {
namespace {

std::string bounds_text(const Expectation& wanted) {
  const double low = wanted.low;
  const double high = wanted.high;
  switch (wanted.kind) {
    case Expectation::Kind::stage_time:
      return fmt::format("{} lasting {:g} to {:g} s", wanted.stage, low, high);
    case Expectation::Kind::max_step: return fmt::format("a max_step of {:g}", high);
    case Expectation::Kind::peak:
      return fmt::format("a peak of {:.4g} to {:.4g} ({:.1f} to {:.1f} dBFS)", low, high,
                         to_db(low), to_db(high));
    case Expectation::Kind::length: return fmt::format("a length of {:g} to {:g} s", low, high);
    case Expectation::Kind::level: break;
  }
  return fmt::format("a level of {:g} to {:g} at {}", low, high, readable(wanted.at));
}

}  // namespace

std::string wanted_text(const ExpectationResult& result) {
  const Expectation& wanted = result.wanted;
  std::string text = bounds_text(wanted);
  if (wanted.role != Role::amplitude)
    text += fmt::format(" in the {} envelope", name_of(wanted.role));
  // The default gate is worth a word where the entry looks past its end.
  if (wanted.gates.size() == 1 || (wanted.gates.empty() && wanted.at > result.gate)) {
    text += ", under a gate of " + readable(result.gate);
  } else if (!wanted.gates.empty()) {
    text += fmt::format(", under {} gates", wanted.gates.size());
  }
  text += result.range_end;
  return result.instrument ? text + ", of instrument " + in_quotes(*result.instrument) : text;
}

std::string found_text(const ExpectationResult& result) {
  if (!result.found) return "no such stage under this gate";
  const double found = *result.found;
  switch (result.wanted.kind) {
    case Expectation::Kind::level: return fmt::format("{:.7g}", found);
    case Expectation::Kind::max_step:
      return fmt::format("a step of {:.6g} at {}", found, readable(result.found_at));
    case Expectation::Kind::peak: return fmt::format("{:.6g} ({:.2f} dBFS)", found, to_db(found));
    case Expectation::Kind::stage_time:
    case Expectation::Kind::length: break;
  }
  return fmt::format("{:.6g} s", found);
}

std::vector<UnmetExpectation> unmet_expectations(std::span<const Verdict> verdicts) {
  std::map<std::size_t, UnmetExpectation> by_entry;
  for (const Verdict& verdict : verdicts) {
    for (const ExpectationResult& result : verdict.expectations) {
      if (result.ok || by_entry.contains(result.entry)) continue;
      const auto meets_it = [&result](const Verdict& other) {
        return std::ranges::all_of(other.expectations, [&result](const ExpectationResult& each) {
          return each.ok || each.entry != result.entry;
        });
      };
      const bool depends_on_rate = std::ranges::any_of(verdicts, meets_it);
      by_entry[result.entry] = {result,
                                depends_on_rate ? std::optional(verdict.rate) : std::nullopt};
    }
  }
  std::vector<UnmetExpectation> unmet;
  unmet.reserve(by_entry.size());
  for (auto& [entry, each] : by_entry) unmet.push_back(std::move(each));
  return unmet;
}

std::string expectation_text(const UnmetExpectation& unmet) {
  return fmt::format("expected {}{}; found {}", wanted_text(unmet.result),
                     unmet.rate ? fmt::format(", at {:g} Hz", *unmet.rate) : "",
                     found_text(unmet.result));
}

std::string expectation_line(const UnmetExpectation& unmet) {
  return fmt::format("{} ({})", expectation_text(unmet), unmet.result.wanted.place.file_and_line());
}

}  // namespace adsr
