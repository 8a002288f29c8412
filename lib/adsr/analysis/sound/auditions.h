// The notes on which a preset is tried. Each is a score of its own, just as `render` would play it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adsr/score/score.h"

namespace adsr {

/// The kinds of range that stay where a preset's note has them, and are not tried at both ends.
struct FixedRanges {
  bool velocity = false;
  bool key = false;
  bool random = false;
};

/// What the user chose of a preset's note. Its pitch, velocity and seed are in its score.
struct NoteChoices {
  std::vector<Gate> gates{};  ///< None to leave them to each check.
  FixedRanges fixed{};
};

/// A preset whose note lies at one end of each range.
struct RangeEnd {
  Score preset;
  std::string label;  ///< Such as ", velocity 0, lowest draw"; empty without ranges.
};

/// One of a score's instruments as a preset, which plays `note` under its default gate.
Score as_preset(const Score& score, std::size_t instrument, Note note = {});

/// Each combination of the ends of the ranges in the envelope of that role, under the default gate.
std::vector<RangeEnd> at_range_ends(const Score& preset, Role role, FixedRanges fixed);

/// The same for the ranges in all of its settings.
std::vector<RangeEnd> at_range_ends(const Score& preset, FixedRanges fixed);

/// Those notes under the chosen gates, or without any, each under its whole_gate().
std::vector<Score> whole_notes(const Score& preset, const NoteChoices& choices);

/// Makes the preset play its note under each gate, or without any, under its default gate.
void set_gates(Score& preset, std::span<const Gate> gates);

/// The default gate, but at least half a second, and long enough for the stages of every envelope.
Gate whole_gate(const Score& preset);

}  // namespace adsr
