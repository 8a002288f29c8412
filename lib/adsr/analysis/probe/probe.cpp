#include "adsr/analysis/probe/probe.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "adsr/envelope/lengths.h"
#include "adsr/render/plan.h"
#include "adsr/timeline/timeline.h"

namespace adsr::probe {
namespace {

using Tick = std::int64_t;

// A silence or a sustain must hold some periods of a low tone, or some blocks.
constexpr Seconds kShortestRest{0.05};

constexpr Seconds kLongBlock{0.012};  // 512 frames.

// Of the time before them, so that a stage which runs over its tolerance is seen to end.
constexpr double kSilenceShare = 0.1;
constexpr double kSustainShare = 0.25;

// Nobody waits for it there, and a one-pole in float takes up to 2.5 times its length to stall.
constexpr double kSustainShareInCode = 2;

// Each case plays the whole release, so a long list of stages is sampled evenly.
constexpr std::size_t kMostStagesTried = 16;

// Of the level that the release begins at.
constexpr double kEarlyInRelease = 0.75;
constexpr double kLateInRelease = 0.25;

// Of the highest level. A release from less would not show how a retrigger begins.
constexpr double kPlainLevel = 0.2;

class Layout {
 public:
  Layout(const Envelope& envelope, int ticks_per_second)
      : table_(std::make_shared<StageTable>(envelope)),
        envelope_(table_->envelope()),
        grid_(ticks_per_second),
        through_(length_of(envelope.stages)),
        next_start_(tick_after(kShortestRest)) {
    held_note_.note_on(*table_, Seconds(0));
  }

  Probe run(bool is_for_code) && {
    const Tick held = held_length(kSustainShare);
    add("held", Topic::held, {{0, is_for_code ? held_length(kSustainShareInCode) : held}});
    add_early_releases();
    add_retriggers(held);
    if (is_for_code)
      add("retriggered while held", Topic::overlap, {{0, 2 * held}, {held, 2 * held}});
    add("very short", Topic::short_gate, {{0, 1}});
    // Where the first stage is a jump, it is open whether so short a note gets there.
    if (is_for_code && held_level(Seconds(0)) == 0)
      add("released at once", Topic::short_gate, {{0, 0}});
    probe_.end = grid_.time_of(next_start_);
    check_output_length(probe_.end);
    return std::move(probe_);
  }

 private:
  struct Ticks {
    Tick on;
    Tick off;
  };

  [[nodiscard]] Tick tick_after(Seconds time) const { return grid_.frame_at(time); }
  [[nodiscard]] Tick nearest_tick(Seconds time) const {
    return tick_after(time - grid_.time_of(1) / 2);
  }

  static double level_of(const Playback& note, Seconds time) {
    return note.stretch_at(time + kCoincident).raw_level_at(time);
  }
  [[nodiscard]] double held_level(Seconds time) const { return level_of(held_note_, time); }

  // The instant inside a time at which `merit` is highest; the middle, unless another is better.
  template <class Merit>
  static Seconds best_instant(Seconds begin, Seconds length, const Merit& merit) {
    constexpr int kSteps = 16;
    Seconds best = begin + length / 2;
    for (int step = kSteps - 1; step > 0; --step) {
      const Seconds time = begin + length * step / kSteps;
      if (merit(time) > merit(best) + kFloor) best = time;
    }
    return best;
  }

  [[nodiscard]] Tick held_length(double sustain_share) const {
    if (!envelope_.loop)
      return tick_after(through_ + std::max(kShortestRest, sustain_share * through_));
    const Seconds pass = loop_length(envelope_);
    return tick_after(best_instant(through_ + std::max(pass, kShortestRest), pass,
                                   [this](Seconds time) { return held_level(time); }));
  }

  // Where the level is far from the stage's ends and from the sustain, any of which a wrong release
  // might start from.
  [[nodiscard]] Seconds telling_instant(Seconds begin, Seconds length) const {
    const double first = held_level(begin);
    const double last = held_level(begin + length - 2 * kCoincident);
    return best_instant(begin, length, [&](Seconds time) {
      const double level = held_level(time);
      return std::min({std::abs(level - first), std::abs(level - last),
                       std::abs(level - sustain_of(envelope_))});
    });
  }

  void add_early_releases() {
    const std::vector<Stage>& stages = envelope_.stages;
    const std::vector<Seconds> lengths = lengths_of(stages);
    const auto timed = static_cast<std::size_t>(
        std::ranges::count_if(lengths, [](Seconds length) { return length > Seconds(0); }));
    const std::size_t stride = (timed + kMostStagesTried - 1) / kMostStagesTried;
    Seconds end{0};
    for (std::size_t i = 0, seen = 0; i < stages.size(); ++i) {
      const Seconds begin = std::exchange(end, end + lengths[i]);
      if (lengths[i] == Seconds(0)) continue;
      ++seen;
      if ((seen - 1) % stride != 0 && seen != timed) continue;
      const Tick boundary = nearest_tick(end);
      const Tick inside = std::min(nearest_tick(telling_instant(begin, lengths[i])), boundary - 1);
      if (grid_.time_of(inside) > begin) add_release("released in " + stages[i].name, inside);
      const bool goes_on = i + 1 < stages.size() && stages[i + 1].name == stages[i].name;
      add_release("released as " + stages[i].name + (goes_on ? " turns" : " ends"), boundary);
    }
  }

  void add_release(std::string label, Tick off) {
    if (off <= (early_offs_.empty() ? 0 : early_offs_.back())) return;
    early_offs_.push_back(off);
    add(std::move(label), Topic::early_release, {{0, off}});
  }

  // The first note is held if it can be, so that a fault of early release does not show here too.
  void add_retriggers(Tick held) {
    std::vector<Tick> offs = early_offs_;
    offs.push_back(held);
    const auto level_at = [this](Tick tick) { return held_level(grid_.time_of(tick)); };
    const double highest = level_at(std::ranges::max(offs, {}, level_at));
    const Tick off = *std::find_if(offs.rbegin(), offs.rend(), [&](Tick tick) {
      return level_at(tick) >= kPlainLevel * highest;
    });
    Playback first = held_note_;
    first.note_off(grid_.time_of(off));
    Tick last_on = off;
    for (const auto& [when, share] :
         {std::pair{"early", kEarlyInRelease}, {"late", kLateInRelease}}) {
      const Tick on = std::max(nearest_tick(fall_time(first, off, share)), last_on + 1);
      if (level_of(first, grid_.time_of(on)) == 0) return;  // The release is too short for it.
      add(fmt::format("retriggered {} in release", when), Topic::retrigger,
          {{0, off}, {on, on + held}});
      last_on = on;
    }
  }

  // When a released note is last above a share of the level at its note-off.
  [[nodiscard]] Seconds fall_time(const Playback& note, Tick off, double share) const {
    constexpr int kSteps = 1024;
    const Seconds begin = grid_.time_of(off);
    const auto time_at = [&](int step) { return begin + (note.end() - begin) * step / kSteps; };
    int step = kSteps - 1;
    while (step > 0 && level_of(note, time_at(step)) < share * level_of(note, begin)) --step;
    return time_at(step);
  }

  // A note-off that is a block early or late may meet a level where there would be none.
  static Seconds longest_release(const Playback& held, const Gate& gate) {
    Seconds longest{0};
    constexpr int kSteps = 48;
    for (int step = -kSteps; step <= kSteps; ++step) {
      Playback note = held;
      note.note_off(gate.start + std::max(gate.duration + kLongBlock * step / kSteps, Seconds(0)));
      longest = std::max(longest, note.end() - note.gate_end());
    }
    return longest;
  }

  void add(std::string label, Topic topic, std::initializer_list<Ticks> notes) {
    const auto repeats = std::ranges::count_if(probe_.cases, [&label](const ProbeCase& each) {
      return each.label == label || each.label.starts_with(label + " (");
    });
    if (repeats > 0) label += fmt::format(" ({})", repeats + 1);
    ProbeCase added{std::move(label), topic, {}};
    Playback playback;
    Seconds release{0};
    for (const auto& [on, off] : notes) {
      const Gate& gate =
          added.gates.emplace_back(Gate{grid_.time_of(next_start_ + on), grid_.time_of(off - on)});
      playback.note_on(*table_, gate.start);
      release = longest_release(playback, gate);
      playback.note_off(gate.start + gate.duration);
    }
    added.silent_from = playback.gate_end() + release;
    check_output_length(added.silent_from);
    next_start_ = tick_after(added.silent_from + std::max(kShortestRest, kSilenceShare * release));
    probe_.cases.push_back(std::move(added));
  }

  std::shared_ptr<const StageTable> table_;
  const Envelope& envelope_;
  SampleRate grid_;
  Seconds through_;  // The end of the first pass.
  Playback held_note_;
  std::vector<Tick> early_offs_;
  Tick next_start_;
  Probe probe_;
};

void require_sound(const Envelope& envelope) {
  const auto rises = [](const Stage& stage) {
    return stage.kind == StageKind::ramp && stage.target > 0;
  };
  const bool sounds = std::ranges::any_of(envelope.stages, rises) ||
                      std::ranges::any_of(envelope.release_stages, rises);
  if (!sounds || envelope.peak == 0)
    throw InputError("the envelope never leaves 0, so there is nothing to probe");
}

}  // namespace

std::vector<Gate> Probe::gates() const {
  std::vector<Gate> all;
  for (const ProbeCase& each : cases) all.insert(all.end(), each.gates.begin(), each.gates.end());
  return all;
}

Probe probe_for_files(const Envelope& envelope) {
  require_sound(envelope);
  return Layout(envelope, kTicksPerSecond).run(false);
}

Probe probe_for_code(const Envelope& envelope, SampleRate rate) {
  require_sound(envelope);
  return Layout(envelope, rate.per_second()).run(true);
}

ProbeScore probe_score(const Score& preset, Role role) {
  if (!preset.is_preset) throw InputError("a probe is for a preset, and this is a score");
  Instrument instrument = preset.instruments.front();
  if (envelope_of(instrument, role) == nullptr)
    throw InputError(fmt::format("it has no {} envelope to probe", name_of(role)));
  const RangePosition position = range_position(preset, 0);
  for (const Role each : kRoles) {
    if (EnvelopeSpec* const spec = envelope_of(instrument, each)) *spec = fixed_at(*spec, position);
  }
  instrument.gain = instrument.gain.at(position);
  instrument.mono = true;
  instrument.expect.clear();
  ProbeScore made{probe_for_files(resolve(*envelope_of(instrument, role), position)), preset};
  play_as_preset(made.score, std::move(instrument), made.probe.gates(), preset.notes.front());
  return made;
}

}  // namespace adsr::probe
