#include "adsr/analysis/audit/sheet.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace adsr::audit {
namespace {

constexpr Seconds kTick{1.0 / probe::kTicksPerSecond};
constexpr Seconds kFirstStart{0.1};
constexpr Seconds kClosingGate{0.25};

Seconds rounded_up(Seconds time, Seconds step) {
  return step * std::ceil((time - kCoincident) / step);
}

Case single_note(Purpose purpose, std::string label, Seconds gate) {
  return {{std::move(label), probe::Topic::held, {{Seconds(0), rounded_up(gate, kTick)}}}, purpose};
}

// A very short note lies within one block, where a synth is likeliest to lose its note-off. The
// others are spread evenly over the blocks and over the phases of any oscillator that runs freely.
Seconds start_of(const Case& next, std::size_t index, Seconds earliest) {
  constexpr Seconds kSpread{0.1};
  if (next.topic == probe::Topic::short_gate) return on_block_grid(earliest) + kTick;
  const double share = std::fmod(static_cast<double>(index) * std::numbers::phi, 1);
  return rounded_up(earliest + share * kSpread, kTick);
}

}  // namespace

Case warm_up() {
  constexpr Seconds kGate{0.5};
  return single_note(Purpose::warm_up, "first note", kGate);
}

Case held_note(Seconds gate) {
  return single_note(Purpose::held, "held", gate);
}

Case note_released_loud(Seconds gate) {
  return single_note(Purpose::released_loud, "released while loud", gate);
}

Case two_keys(Seconds gate) {
  Case made = single_note(Purpose::two_keys, "two keys", gate);
  made.gates.push_back({kTick, made.gates.front().duration});
  return made;
}

Sheet Sheet::until(std::size_t index, Seconds rest) const {
  return {{cases.begin(), cases.begin() + static_cast<std::ptrdiff_t>(index) + 1},
          {rounded_up(cases[index].last_note_off() + rest, kTick), kClosingGate}};
}

Sheet lay_out(std::vector<Case> cases, Seconds rest) {
  Seconds earliest = kFirstStart;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    Case& next = cases[i];
    const Seconds shift = start_of(next, i, earliest) - next.start();
    for (Gate& gate : next.gates) gate.start += shift;
    next.silent_from += shift;
    earliest = next.last_note_off() + rest;
  }
  const std::size_t last = cases.size() - 1;
  return Sheet{std::move(cases)}.until(last, rest);
}

Seconds on_block_grid(Seconds time) {
  constexpr int kLongestBlock = 512;
  return rounded_up(time, kLongestBlock * kTick);
}

}  // namespace adsr::audit
