#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace adsr {

/// A kind of mistake that `verify` looks for. docs/verifying.md describes each.
enum class Rule : std::uint8_t { silent, clips, click, out_of_range, units, unjudged, changed };
inline constexpr std::array<std::string_view, 7> kRuleNames{
    "silent", "clips", "click", "out-of-range", "units", "unjudged", "changed"};

inline std::string_view name_of(Rule rule) {
  return kRuleNames[static_cast<std::size_t>(rule)];
}

class RuleSet {
 public:
  static RuleSet all() {
    RuleSet rules;
    rules.bits_.set();
    return rules;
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
