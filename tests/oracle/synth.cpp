#include "tests/oracle/synth.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <utility>

namespace oracle {
namespace {

constexpr double kForever = std::numeric_limits<double>::infinity();
constexpr double kTimeConstants = 6.9;

std::string curve_json(const Ramp& ramp) {
  if (ramp.degree > 1)
    return ramp.degree == 2 ? R"("quadratic")" : ramp.degree == 3 ? R"("cubic")" : R"("quartic")";
  return ramp.is_exponential ? R"("exponential")" : fmt::format("{}", ramp.bend);
}

std::vector<Gate> joined(const std::vector<Gate>& keys) {
  std::vector<Gate> gates;
  for (const Gate& key : keys) {
    if (gates.empty() || key.start >= gates.back().start + gates.back().duration) {
      gates.push_back(key);
    } else {
      gates.back().duration = key.start + key.duration - gates.back().start;
    }
  }
  return gates;
}

// One period, band-limited, with a peak of about 1.
std::vector<double> wave_table(const Recording& recording) {
  using std::numbers::pi;
  constexpr std::size_t kSize = 8192;
  const Carrier carrier = recording.carrier;
  const int harmonics =
      carrier == Carrier::sine ? 1 : std::min(40, int(0.45 * recording.rate / recording.hertz));
  const double scale = carrier == Carrier::sine ? 1 : carrier == Carrier::saw ? 2 / pi : 4 / pi;
  std::vector<double> table(kSize + 1);
  for (int k = 1; k <= harmonics; k += carrier == Carrier::square ? 2 : 1) {
    for (std::size_t i = 0; i <= kSize; ++i) {
      table[i] += scale * std::sin(2 * pi * k * static_cast<double>(i) / kSize) / k;
    }
  }
  return table;
}

}  // namespace

std::string Patch::json() const {
  return fmt::format(
      R"("delay": {}, "attack": {}, "hold": {}, "decay": {}, "sustain": {}, "release": {}, )"
      R"("curve": {{"attack": {}, "decay": {}, "release": {}}}, "power": {}, "retrigger": "{}", )"
      R"("clamp": false)",
      delay, attack.time, hold, decay.time, sustain, release.time, curve_json(attack),
      curve_json(decay), curve_json(release), power,
      is_legato            ? "legato"
      : restarts_from_zero ? "zero"
                           : "level");
}

double Stretch::at(double time) const {
  if (from == to) return to;
  const double x = std::max(time - origin, 0.0) / ramp.time;
  if (ramp.is_exponential) return to + (from - to) * std::exp(-kTimeConstants * x);
  if (ramp.degree > 1) return to + (from - to) * std::pow(std::max(1 - x, 0.0), ramp.degree);
  const double share =
      ramp.bend == 0 ? x : (1 - std::exp(ramp.bend * x)) / (1 - std::exp(ramp.bend));
  return from + (to - from) * std::min(share, 1.0);
}

Synth::Synth(const Patch& patch, const std::vector<Gate>& keys, Bug bug) : power_(patch.power) {
  const std::vector<Gate> gates = patch.is_legato ? joined(keys) : keys;
  stretches_.push_back({"idle", -kForever, gates.front().start, 0, 0, 0, {}, false});
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const double next = i + 1 < gates.size() ? gates[i + 1].start : kForever;
    const double off =
        bug == Bug::never_releases ? next : std::min(gates[i].start + gates[i].duration, next);
    now_ = gates[i].start;
    is_on_gate_ = true;
    if (patch.restarts_from_zero) level_ = 0;
    if (patch.delay > 0) add("delay", level_, {patch.delay}, off);
    add("attack", 1, patch.attack, off);
    if (patch.hold > 0) carry_on("hold", patch.hold, off);
    add("decay", patch.sustain, patch.decay, off);
    carry_on("sustain", kForever, off);
    if (off == next) continue;
    is_on_gate_ = true;
    Ramp release = patch.release;
    if (bug == Bug::releases_from_sustain) level_ = patch.sustain;
    if (bug == Bug::keeps_release_slope) release.time *= level_ / patch.sustain;
    // An exponential release runs on to the floor, and none runs from under it.
    const double constants = std::log(std::max(level_ / 1e-6, 1.0));
    const double length =
        release.time * (release.is_exponential ? constants / kTimeConstants : constants > 0);
    stretches_.push_back({"release", now_, std::min(now_ + length, next), now_,
                          release.time > 0 ? level_ : 0, 0, release, true});
    level_ = now_ + length > next ? stretches_.back().at(next) : 0;
    if (now_ + length < next)
      stretches_.push_back({"idle", now_ + length, next, 0, 0, 0, {}, false});
  }
}

void Synth::add(const std::string& name, double to, Ramp ramp, double until) {
  if (now_ >= until) return;
  const double end = std::min(now_ + ramp.time, until);
  stretches_.push_back({name, now_, end, now_, ramp.time > 0 ? level_ : to, to, ramp,
                        std::exchange(is_on_gate_, false)});
  level_ = stretches_.back().at(now_ = end);
}

void Synth::carry_on(const std::string& name, double time, double until) {
  if (now_ >= until) return;
  Stretch stretch = stretches_.back();
  stretch = {name,           now_,         std::min(now_ + time, until),
             stretch.origin, stretch.from, stretch.to,
             stretch.ramp,   false};
  stretches_.push_back(stretch);
  level_ = stretch.at(now_ = stretch.end);
}

const Stretch& Synth::stretch_at(double time) const {
  // An instant that rounding puts just before a boundary is on it.
  const auto found = std::ranges::upper_bound(stretches_, time + 1e-12, {}, &Stretch::end);
  return found == stretches_.end() ? stretches_.back() : *found;
}

double Synth::output(const Stretch& stretch, double time) const {
  const double level = std::max(stretch.at(time), 0.0);
  return power_ == 1 ? level : std::pow(level, power_);
}

std::vector<double> levels_of(const Synth& synth, const Recording& recording) {
  const auto at = [&](std::size_t frame) {
    return synth.at(static_cast<double>(frame) / recording.rate - recording.lead);
  };
  const auto block = static_cast<std::size_t>(recording.block);
  std::vector<double> levels(static_cast<std::size_t>(
      std::ceil((recording.lead + synth.end() + recording.tail) * recording.rate)));
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const std::size_t first = i - i % block;
    const double share = static_cast<double>(i - first) / static_cast<double>(block);
    levels[i] = recording.joins_blocks ? std::lerp(at(first), at(first + block), share) : at(first);
  }
  return levels;
}

std::vector<float> record(const std::vector<double>& levels, const Recording& recording) {
  const bool is_tone = recording.carrier != Carrier::none;
  const std::vector<double> table = is_tone ? wave_table(recording) : std::vector<double>();
  std::mt19937_64 bits(recording.seed);
  std::normal_distribution<double> gaussian;
  std::vector<float> samples;
  for (double value : levels) {
    if (is_tone) {
      const double cycles =
          recording.phase + recording.hertz * static_cast<double>(samples.size()) / recording.rate;
      const double place = (cycles - std::floor(cycles)) * static_cast<double>(table.size() - 1);
      const auto index = static_cast<std::size_t>(place);
      value *= std::lerp(table[index], table[index + 1], place - std::floor(place));
    }
    if (recording.noise > 0) value += recording.noise * gaussian(bits);
    value = recording.rest + recording.gain * value;
    if (recording.bits > 0) {
      value = std::ldexp(std::round(std::ldexp(value, recording.bits - 1)), 1 - recording.bits);
    }
    samples.push_back(static_cast<float>(value));
  }
  return samples;
}

std::vector<std::vector<float>> record_others(const std::vector<double>& levels,
                                              Recording recording) {
  if (recording.second_gain == 0) return {};
  recording.gain *= recording.second_gain;
  recording.noise /= recording.second_gain;
  recording.seed = ~recording.seed;
  return {record(levels, recording)};
}

}  // namespace oracle
