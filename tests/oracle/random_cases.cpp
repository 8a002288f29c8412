#include "tests/oracle/random_cases.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "tests/oracle/dice.h"

namespace oracle {
namespace {

Ramp random_ramp(Dice& dice, double shortest, double longest) {
  const double time = dice.chance(0.04) ? 0 : dice.spread(shortest, longest);
  const double kind = dice.between(0, 1);
  return {time, kind > 0.6 ? dice.between(-10, 6) : 0, kind < 0.25};
}

Patch random_patch(Dice& dice) {
  Patch patch;
  patch.delay = dice.chance(0.1) ? dice.spread(0.002, 0.1) : 0;
  patch.attack = random_ramp(dice, 0.001, 0.3);
  patch.hold = dice.chance(0.25) ? dice.spread(0.002, 0.1) : 0;
  patch.decay = random_ramp(dice, 0.005, 0.4);
  patch.sustain = dice.chance(0.25) ? dice.one_of({0.0, 0.0, 1.0}) : dice.between(0.1, 0.9);
  if (patch.sustain == 0) patch.decay.time = std::max(patch.decay.time, 0.05);
  patch.release = random_ramp(dice, 0.005, 0.4);
  patch.power = dice.chance(0.1) ? dice.one_of({1.5, 2.0}) : 1;
  patch.restarts_from_zero = dice.chance(0.3);
  return patch;
}

Recording random_recording(Dice& dice) {
  Recording recording;
  const bool is_tone = dice.chance(0.35);
  recording.rate =
      is_tone ? dice.one_of({22050, 44100, 48000}) : dice.one_of({8000, 8000, 44100, 48000});
  recording.lead =
      dice.chance(0.3) ? dice.one_of({0.0, -1 / recording.rate}) : dice.between(0, 0.2);
  recording.tail = dice.chance(0.2) ? 0 : dice.between(0.01, 0.2);
  recording.gain = dice.chance(0.4) ? 1 : dice.sign() * dice.spread(0.2, 10);
  recording.rest =
      dice.chance(0.6) ? 0 : dice.between(-2, 2) * recording.gain * (is_tone ? 0.02 : 1);
  recording.noise = dice.chance(0.3) ? dice.spread(1e-4, 0.02) : 0;
  recording.bits = dice.chance(0.3) ? 16 : 0;
  if (is_tone) {
    recording.carrier = dice.one_of({Carrier::sine, Carrier::saw, Carrier::square});
    recording.hertz = dice.spread(110, 1760);
    recording.phase = dice.between(0, 1);
  } else if (dice.chance(0.1)) {
    recording.block = dice.one_of({16, 32, 64});
    recording.joins_blocks = dice.chance(0.5);
    recording.tail += 2 * recording.block / recording.rate;
    recording.lead = std::max(recording.lead, 0.0);
  }
  return recording;
}

double period_of(const Recording& recording) {
  return recording.carrier == Carrier::none ? 0 : 1 / recording.hertz;
}

// The shortest time that a recording can show, which is also its least time tolerance.
double resolution_of(const Recording& recording) {
  return std::max(period_of(recording), std::max(recording.block, 2) / recording.rate);
}

Recording coarse_recording(Dice& dice) {
  Recording recording = random_recording(dice);
  const double kind = dice.between(0, 1);
  if (recording.carrier != Carrier::none) {
    if (kind < 0.6) recording.hertz = dice.spread(40, 220);
    if (kind > 0.5) {
      recording.second_gain = dice.between(0.3, 1);
      recording.noise = dice.spread(1e-4, 0.02);
    }
  } else if (kind < 0.5) {
    recording.rate = dice.one_of({50, 60, 100, 100, 200, 500, 1000});
    recording.block = 1;
  } else if (kind < 0.8) {
    recording.rate = 48000;
    recording.block = dice.one_of({32, 64, 128, 256, 512});
    recording.joins_blocks = dice.chance(0.5);
  }
  // Joined blocks begin to rise up to a block before the note does.
  recording.lead = std::max(recording.lead, 0.0) + recording.block / recording.rate;
  recording.tail += 3 * resolution_of(recording);
  return recording;
}

// Held, cut in any stage, and begun in silence or in the release before.
std::vector<Gate> random_gates(Dice& dice, const Case& drawn, int count) {
  const Patch& patch = drawn.patch;
  const double stages = patch.delay + patch.attack.time + patch.hold + patch.decay.time;
  const double period = period_of(drawn.recording);

  const int long_one = drawn.hides_gates ? int(dice.between(0, count)) : -1;
  std::vector<Gate> gates;
  double start = dice.chance(0.5) ? 0 : dice.between(0, 0.1);
  for (int i = 0; i < count; ++i) {
    const bool is_held = i == long_one || dice.chance(0.5);
    double duration = stages + dice.spread(0.08, 0.4);
    if (!is_held) {
      // A note that is cut in its attack still rises far enough to be heard.
      duration =
          patch.delay + patch.attack.time * dice.between(patch.attack.bend > 2 ? 0.9 : 0.5, 1);
      if (dice.chance(0.6))
        duration = dice.between(patch.delay + patch.attack.time, stages + 0.001);
      duration = std::max(duration, patch.delay + std::max(0.02, 5 * period));
    }
    gates.push_back({start, duration});
    const bool retriggers = i != long_one && dice.chance(0.5);
    start +=
        duration +
        (retriggers
             ? std::max(patch.release.time * dice.between(0.1, 0.9),
                        0.002 + 3 * std::max(period, drawn.recording.block / drawn.recording.rate))
             : 2.1 * patch.release.time + dice.between(0.03, 0.1));
  }
  return gates;
}

// The manual's limit: a note is found by its rise, out of a dip that the signal can show.
bool shows_each_note(const Case& drawn) {
  const Recording& recording = drawn.recording;
  const bool is_tone = recording.carrier != Carrier::none;
  const double least = is_tone               ? 0.12 + 4 * recording.noise
                       : recording.noise > 0 ? 0.025 + 14 * recording.noise
                                             : 0.005;
  const double blur = is_tone ? std::max(1 / recording.hertz, 32 / recording.rate)
                              : recording.block / recording.rate;
  const Synth synth(drawn.patch, drawn.gates);
  const auto level_at = [&](double time) {
    double power = 0;
    for (int i = -4; i < 4; ++i) power += std::pow(synth.at(time + (i + 0.5) * blur / 4), 2) / 8;
    return std::sqrt(power);
  };
  return std::ranges::all_of(drawn.gates, [&](const Gate& gate) {
    const double rises = gate.start + drawn.patch.delay;
    const double top = std::min(rises + drawn.patch.attack.time, gate.start + gate.duration);
    const double dip = std::min(level_at(rises), level_at(rises - blur));
    double before = 1;
    if (&gate != &drawn.gates.front()) {
      const Gate& earlier = (&gate)[-1];
      before = level_at(earlier.start +
                        std::min(drawn.patch.delay + drawn.patch.attack.time, earlier.duration));
    }
    return std::min(level_at(top), before) - dip > least;
  });
}

}  // namespace

std::string Case::describe() const {
  std::string text = fmt::format("{{{}}}{}", patch.json(), hides_gates ? " hidden" : "");
  for (const Gate& gate : gates) text += fmt::format(" --gate {}:{}", gate.start, gate.duration);
  const Recording& made = recording;
  return text +
         fmt::format(
             "\nrate {} lead {:.6g} tail {:.3g} gain {:.4g} rest {:.4g} noise {:.3g} bits {} "
             "block {}{} carrier {} at {:.1f} Hz second channel {:.2g}",
             made.rate, made.lead, made.tail, made.gain, made.rest, made.noise, made.bits,
             made.block, made.joins_blocks ? " joined" : "", int(made.carrier), made.hertz,
             made.second_gain);
}

Case random_case(std::uint64_t seed) {
  Dice dice(seed);
  Case drawn;
  drawn.patch = random_patch(dice);
  drawn.recording = random_recording(dice);
  drawn.recording.seed = seed;
  // A release within a period or two shows only in the samples after it.
  const double period = period_of(drawn.recording);
  if (drawn.patch.release.time <= 2 * period) drawn.recording.tail += 0.03;
  // A peak of half a period makes a tone look one-sided, like a control signal.
  drawn.patch.decay.time +=
      std::max(period - drawn.patch.attack.time - drawn.patch.decay.time, 0.0);
  drawn.hides_gates = dice.chance(0.4);
  drawn.gates = random_gates(dice, drawn, dice.one_of({1, 1, 2, 3}));
  drawn.hides_gates = drawn.hides_gates && shows_each_note(drawn);
  return drawn;
}

Case with_polynomials(Case drawn) {
  Dice dice(drawn.recording.seed);
  for (Ramp* const ramp : {&drawn.patch.attack, &drawn.patch.decay, &drawn.patch.release}) {
    if (!ramp->is_exponential) ramp->degree = dice.one_of({2, 3, 4});
  }
  return drawn;
}

Case coarse_case(std::uint64_t seed) {
  Dice dice(seed);
  Case drawn{random_patch(dice), {}, coarse_recording(dice)};
  drawn.recording.seed = seed;
  Patch& patch = drawn.patch;
  // Half of the patches are slowed until their recording can show them. The others may hide a
  // stage, but a note that dies away still lasts long enough to be seen at all.
  const double resolution = resolution_of(drawn.recording);
  const double shortest = dice.chance(0.5) ? 20 * resolution : 0;
  for (Ramp* const ramp : {&patch.attack, &patch.decay, &patch.release})
    ramp->time += shortest * dice.spread(1, 3);
  if (patch.sustain < 0.2) patch.decay.time = std::max(patch.decay.time, 14 * resolution);

  drawn.hides_gates = dice.chance(0.4);
  drawn.gates = random_gates(dice, drawn, dice.one_of({1, 1, 2, 3, 5}));
  // Each gate, and each gap between two, lasts long enough to be seen as well.
  double later = 0;
  for (Gate& gate : drawn.gates) {
    gate = {gate.start + later, gate.duration + 2 * resolution};
    later += 4 * resolution;
  }
  drawn.hides_gates = drawn.hides_gates && shows_each_note(drawn);
  if (!patch.restarts_from_zero && dice.chance(0.2)) {
    patch.is_legato = true;
    const Gate whole = drawn.gates.back();
    const double second = dice.between(0.1, 0.7) * whole.duration;
    drawn.gates.back().duration *= 0.8;
    drawn.gates.push_back({whole.start + second, whole.duration - second});
  }
  return drawn;
}

Patch far_off_patch(const Case& right, std::string& setting) {
  Dice dice(~right.recording.seed);
  Patch patch = right.patch;
  std::vector<std::pair<std::string, double*>> settings{{"attack", &patch.attack.time},
                                                        {"decay", &patch.decay.time},
                                                        {"sustain", &patch.sustain},
                                                        {"release", &patch.release.time}};
  if (patch.delay > 0) settings.emplace_back("delay", &patch.delay);
  if (patch.hold > 0) settings.emplace_back("hold", &patch.hold);
  const auto& [name, value] = settings[std::size_t(dice.between(0, double(settings.size())))];
  const bool is_level = value == &patch.sustain;
  const double least =
      1.001 * (is_level ? 0.1 : std::max(*value / 4, resolution_of(right.recording)));
  const double error = least * (dice.chance(0.2) ? 1 : dice.spread(1, 4));
  const bool can_rise = !is_level || *value + least <= 1;
  *value = *value >= least && (!can_rise || dice.chance(0.5)) ? std::max(*value - error, 0.0)
                                                              : *value + error;
  patch.sustain = std::min(patch.sustain, 1.0);
  setting = name;
  return patch;
}

bool shows_every_setting(const Case& drawn) {
  const Patch& patch = drawn.patch;
  const Recording& recording = drawn.recording;
  const double shortest =
      std::max(20 * period_of(recording), 100 * recording.block / recording.rate);
  const double sustain = std::pow(patch.sustain, patch.power);
  if (recording.noise > 0 || patch.delay > 0 || patch.hold > 0 || std::abs(sustain - 0.5) > 0.3 ||
      std::min({patch.attack.time, patch.decay.time, patch.release.time}) < shortest)
    return false;
  const Synth synth(patch, drawn.gates);
  constexpr std::array kWhole{"idle", "attack", "decay", "sustain", "release", "idle"};
  const std::vector<Stretch>& played = synth.stretches();
  const auto is_named = [](const Stretch& stretch, const char* name) {
    return stretch.name == name;
  };
  return std::search(played.begin(), played.end(), kWhole.begin(), kWhole.end(), is_named) !=
         played.end();
}

std::vector<double> faulty_levels(const Case& right, std::string& what) {
  Dice dice(~right.recording.seed);
  const bool is_tone = right.recording.carrier != Carrier::none;
  const double error = dice.sign() * dice.spread(is_tone ? 0.005 : 0.0003, 0.7);
  Patch patch = right.patch;
  std::vector<Gate> gates = right.gates;
  Ramp& ramp = *dice.one_of({&patch.attack, &patch.decay, &patch.release});
  Bug bug = Bug::none;
  what = dice.one_of({"time", "time", "bend", "sustain", "gate", "delay", "curve", "retrigger",
                      "release", "click", "residue", "late", "early"});
  if (what == "time") ramp.time *= 1 + error;
  if (what == "bend") ramp.bend += 4 * error;
  if (what == "sustain") patch.sustain = std::clamp(patch.sustain + error / 2, 0.0, 1.0);
  if (what == "gate") gates.back().duration *= 1 + error / 2;
  if (what == "delay") patch.delay = std::max(patch.delay + error / 10, 0.0);
  if (what == "curve") ramp.is_exponential = !ramp.is_exponential;
  if (what == "retrigger") patch.restarts_from_zero = !patch.restarts_from_zero;
  if (what == "release" && patch.sustain > 0) {
    bug = dice.one_of({Bug::releases_from_sustain, Bug::keeps_release_slope});
  }
  const Synth synth(patch, gates, bug);
  std::vector<double> levels = levels_of(synth, right.recording);
  const auto size = static_cast<double>(levels.size());
  const auto lost = static_cast<std::ptrdiff_t>(std::abs(error) * size / 2);
  if (what == "click") {
    // On a tone it lasts a period, since the wave could hide a shorter one from the file.
    const double frames = std::max(period_of(right.recording) * right.recording.rate, 1.0);
    const auto first = levels.begin() + static_cast<std::ptrdiff_t>(dice.between(0, size - frames));
    std::for_each_n(first, std::lround(frames), [error](double& level) { level += error; });
  }
  if (what == "residue") {
    const double residue = std::abs(error) / 4;
    for (auto level = levels.rbegin(); level != levels.rend() && *level < residue; ++level)
      *level = residue;
  }
  if (what == "late") levels.erase(levels.begin(), levels.begin() + lost);
  if (what == "early") levels.erase(levels.end() - lost, levels.end());
  what += fmt::format(" by {:.3g}", error);
  return levels;
}

}  // namespace oracle
