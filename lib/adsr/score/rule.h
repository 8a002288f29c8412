#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

namespace adsr {

/// A kind of mistake. docs/verifying.md and docs/auditing.md describe each.
enum class Rule : std::uint8_t {
  silent,
  clips,
  click,
  out_of_range,
  units,
  unjudged,
  changed,
  stuck_note,
  rate_dependent,
  block_dependent
};
inline constexpr std::array<std::string_view, 10> kRuleNames{
    "silent",   "clips",   "click",      "out-of-range",   "units",
    "unjudged", "changed", "stuck-note", "rate-dependent", "block-dependent"};

inline std::string_view name_of(Rule rule) {
  return kRuleNames[static_cast<std::size_t>(rule)];
}

class RuleSet {
 public:
  RuleSet() = default;
  RuleSet(std::initializer_list<Rule> rules) {
    for (const Rule rule : rules) add(rule);
  }

  static RuleSet of_verify() {
    using enum Rule;
    return {silent, clips, click, out_of_range, units, unjudged, changed};
  }

  static RuleSet of_audit() {
    using enum Rule;
    return {silent, click, unjudged, changed, stuck_note, rate_dependent, block_dependent};
  }

  [[nodiscard]] std::vector<std::string_view> names() const {
    std::vector<std::string_view> found;
    for (std::size_t i = 0; i < bits_.size(); ++i) {
      if (bits_[i]) found.push_back(kRuleNames[i]);
    }
    return found;
  }

  [[nodiscard]] bool has(Rule rule) const { return bits_[static_cast<std::size_t>(rule)]; }
  [[nodiscard]] bool empty() const { return bits_.none(); }

  void add(Rule rule) { bits_.set(static_cast<std::size_t>(rule)); }
  void add(RuleSet other) { bits_ |= other.bits_; }
  void remove(RuleSet other) { bits_ &= ~other.bits_; }

 private:
  std::bitset<kRuleNames.size()> bits_;
};

}  // namespace adsr
