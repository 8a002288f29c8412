#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "adsr/analysis/finding.h"

namespace adsr {

/// What in a score causes a finding.
struct Culprit {
  std::optional<std::size_t> instrument{};  ///< None for a setting of the score itself.
  std::string setting{};                    ///< Empty for the note, or else for the whole.
  std::optional<std::size_t> note{};        ///< One that shows it.
};

/// A finding at the place where the score, or a preset that it inherits from, sets the culprit.
Finding place_finding(const Score& score, Evidence evidence, const Culprit& culprit);

/// Keeps one finding for each rule and cause, however many notes, rates and ranges show it.
class Collector {
 public:
  /// The score must outlive it. The score and its instruments may allow more rules than these.
  Collector(const Score& score, RuleSet allowed);

  [[nodiscard]] bool reports(Rule rule, std::size_t instrument) const;

  /// Of findings with one cause, it keeps the first with the highest `severity`.
  void add(Evidence evidence, const Culprit& culprit, double severity = 0);

  /// In order of rules, instruments and settings.
  [[nodiscard]] std::vector<Finding> findings() const;

 private:
  struct Entry {
    Finding finding;
    double severity;
  };
  // An instrument, a setting, and the note that sets it, if one does.
  using Cause = std::tuple<std::optional<std::size_t>, std::string, std::optional<std::size_t>>;

  const Score& score_;
  RuleSet allowed_;
  std::map<Rule, std::map<Cause, Entry>> entries_;
};

}  // namespace adsr
