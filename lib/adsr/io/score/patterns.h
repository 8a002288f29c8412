#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/io/score/entry_reader.h"

namespace adsr {

/// What playing some entries would make. It is known before any of them is played.
struct PlayedSize {
  std::uint64_t notes = 0;
  std::uint64_t steps = 0;  ///< Entries, passes through patterns, and changes that are laid anew.
  std::size_t depth = 0;    ///< Of patterns within patterns.

  void add(const PlayedSize& other);

  /// Fails at `place` past a limit.
  void check(const json::Value& place) const;
};

/// A score's named lists of entries.
class Patterns {
 public:
  /// The clock must outlive it.
  explicit Patterns(const ScoreClock& clock) : clock_(clock) {}

  /// `lists` are in the order in which their names are numbered. Throws InputError, also for
  /// patterns that play each other in a circle, or that pass a limit.
  void read(std::span<const json::Value* const> lists, EntryReader& reader);

  [[nodiscard]] std::span<Entry> entries(const CallEntry& call) {
    return patterns_[call.pattern].entries;
  }

  /// Throws InputError past a limit. Any thread may call it.
  [[nodiscard]] PlayedSize size_of(const Entry& entry) const;

 private:
  struct Pattern {
    std::string name;
    std::string path;  ///< In the score, for messages.
    std::vector<Entry> entries{};
    std::optional<PlayedSize> size{};
  };

  void measure(Pattern& pattern, std::vector<const Pattern*>& callers);

  const ScoreClock& clock_;
  std::deque<Pattern> patterns_;
  std::deque<json::Value> envelopes_;  // The values of a long list do not outlive its reading.
};

}  // namespace adsr
