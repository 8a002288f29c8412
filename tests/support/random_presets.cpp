#include "tests/support/random_presets.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <set>
#include <vector>

#include "adsr/core/random.h"

namespace adsr::test {
namespace {

using nlohmann::json;

// The same on every standard library, which the distributions of <random> are not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : seed_(seed) {}

  double uniform() { return unit_interval(random_bits(seed_, rolls_++)); }
  bool chance(double share) { return uniform() < share; }
  std::size_t under(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }
  json one_of(const std::vector<json>& choices) { return choices[under(choices.size())]; }

  // With three digits, as people write them. Bounds above 0 are spread by ratio.
  double between(double low, double high) {
    const double share = uniform();
    return std::stod(fmt::format(
        "{:.3g}", low > 0 ? low * std::pow(high / low, share) : low + (high - low) * share));
  }

  json number(double low, double high) {
    if (!chance(0.08)) return between(low, high);
    return {{one_of({"velocity", "key", "random"}),
             json::array({between(low, high), between(low, high)})}};
  }

  json mostly(const json& usual, double low, double high) {
    return chance(0.6) ? usual : number(low, high);
  }

 private:
  std::uint64_t seed_;
  std::uint64_t rolls_ = 0;
};

json random_curve(Dice& dice) {
  return dice.one_of({"linear", "linear", "exponential", "cubic", dice.number(-6, 6)});
}

json random_stage(Dice& dice, const json& target) {
  switch (dice.under(5)) {
    case 0: return {{"to", target}, {"tau", dice.between(0.001, 0.01)}};
    case 1: return {{"to", target}, {"slope", dice.number(10, 500)}};
    case 2:
      return {{"to", target}, {"aim", dice.between(1.1, 2)}, {"time", dice.number(0.002, 0.1)}};
    default:
      return {{"to", target}, {"time", dice.number(0.002, 0.1)}, {"curve", random_curve(dice)}};
  }
}

json random_envelope(Dice& dice) {
  json envelope{{"peak", dice.mostly(1, 0.3, 1)},
                {"power", dice.mostly(1, 1, 3)},
                {"retrigger", dice.one_of({"level", "level", "slope", "zero", "legato"})},
                {"early_release", dice.one_of({"interrupt", "interrupt", "finish", "multiply"})}};
  if (dice.chance(0.3)) {
    envelope["stages"] = {{{"to", 1}, {"time", dice.number(0.002, 0.1)}, {"curve", "linear"}}};
    for (std::size_t i = dice.under(3); i > 0; --i)
      envelope["stages"].push_back(random_stage(dice, dice.number(0, 1)));
    if (dice.chance(0.3)) envelope["loop"] = 0;
    envelope["release_stages"] = {random_stage(dice, dice.number(0, 1)), random_stage(dice, 0)};
    return envelope;
  }
  envelope.update({{"delay", dice.mostly(0, 0.001, 0.05)},
                   {"attack", dice.mostly(0.01, 0.001, 0.04)},
                   {"hold", dice.mostly(0, 0.001, 0.05)},
                   {"decay", dice.number(0.01, 0.04)},
                   {"sustain", dice.mostly(0.5, 0, 1)},
                   {"release", dice.number(0.0005, 0.1)}});
  if (dice.chance(0.15)) {
    envelope["like"] = dice.one_of({"juce", "vcv", "sfizz", "supercollider", "tonejs"});
  } else {
    envelope["clamp"] = dice.chance(0.8);
    for (const char* const stage : {"attack", "decay", "release"})
      envelope["curve"][stage] = random_curve(dice);
  }
  return envelope;
}

json random_oscillator(Dice& dice) {
  json oscillator{{"wave", dice.one_of({"sine", "sine", "triangle", "saw", "square", "pulse",
                                        "pulse", "noise", "dc"})},
                  {"ratio", dice.mostly(1, 0.25, 8)},
                  {"cents", dice.mostly(0, -50, 50)},
                  {"gain", dice.mostly(1, -1.5, 1.5)}};
  if (oscillator["wave"] == "pulse") oscillator["width"] = dice.mostly(0.5, 0, 1);
  return oscillator;
}

class Speller {
 public:
  explicit Speller(std::uint64_t seed) : dice_(seed) {}

  std::string preset(json whole) {
    if (dice_.chance(0.5)) {
      whole.update(whole["envelope"]);
      whole.erase("envelope");
    }
    const json lone = whole["oscillators"][0];
    if (whole["oscillators"].size() == 1 && lone["ratio"] == 1 && lone["cents"] == 0 &&
        lone["gain"] == 1 && dice_.chance(0.7)) {
      whole.erase("oscillators");
      whole["wave"] = lone["wave"];
      if (lone.contains("width")) whole["width"] = lone["width"];
    }
    if (dice_.chance(0.5)) whole["description"] = "Words that make no sound";
    if (dice_.chance(0.5)) whole["version"] = 1;
    return text(whole, "");
  }

 private:
  // `key` is the setting that the value belongs to.
  std::string text(json value, const std::string& key) {
    if (value.is_object() && key == "curve" && value.contains("attack")) {
      if (value["attack"] == value["decay"] && value["decay"] == value["release"] &&
          dice_.chance(0.7))
        return text(value["attack"], "curve");
      return object(value, "curve");
    }
    const bool is_range =
        value.contains("velocity") || value.contains("key") || value.contains("random");
    if (value.is_object()) return object(value, is_range ? key : "");
    if (value.is_array()) {
      std::string list;
      for (const json& element : value) list += text(element, key) + ',' + gap();
      return '[' + list + ']';
    }
    if (value == "linear" && dice_.chance(0.5)) return "0";
    return value.is_number() ? number(value, key) : value.dump();
  }

  // Members stand for the setting `owner`, or without one, each for its own key.
  std::string object(json value, const std::string& owner) {
    if (value.contains("tau") && dice_.chance(0.5))
      value["time"] = 6.9 * value["tau"].get<double>();
    std::vector<std::string> members;
    for (const auto& [key, member] : value.items()) {
      const std::string& setting = owner.empty() ? key : owner;
      if (is_default(value, setting, member) && dice_.chance(0.5)) continue;
      std::string name = key;
      if (dice_.chance(0.1)) name[0] = static_cast<char>(std::toupper(name[0]));
      const auto place = static_cast<std::ptrdiff_t>(dice_.under(members.size() + 1));
      members.insert(members.begin() + place,
                     fmt::format(R"("{}":{}{})", name, gap(), text(member, setting)));
    }
    std::string whole = dice_.chance(0.1) ? R"({"comment": "30",)" : "{";
    for (const std::string& member : members) whole += gap() + member + ',';
    return whole + '}';
  }

  static bool is_default(const json& object, const std::string& key, const json& value) {
    static const json kDefaults{{"delay", 0},
                                {"attack", 0.01},
                                {"hold", 0},
                                {"sustain", 0.5},
                                {"peak", 1},
                                {"power", 1},
                                {"clamp", true},
                                {"retrigger", "level"},
                                {"early_release", "interrupt"},
                                {"wave", "sine"},
                                {"curve", "linear"},
                                {"width", 0.5},
                                {"ratio", 1},
                                {"cents", 0},
                                {"gain", 1},
                                {"pan", 0},
                                {"type", "lowpass"},
                                {"q", 0.707},
                                {"octaves", 4},
                                {"mono", false}};
    if (key == "retrigger" && object.contains("like")) return false;
    return kDefaults.contains(key) && kDefaults[key] == value;
  }

  std::string number(double value, const std::string& key) {
    static const std::set<std::string> kTimes{"delay",   "attack", "hold", "decay",
                                              "release", "time",   "tau",  "glide"};
    static const std::set<std::string> kLevels{"gain", "sustain", "peak", "to"};
    if (key == "loop" || key == "version" || dice_.chance(0.4)) return fmt::format("{}", value);
    if (kTimes.contains(key)) return fmt::format(R"("{:.12g} ms")", 1000 * value);
    if (key == "cutoff") return fmt::format(R"("{:.12g}kHz")", value / 1000);
    if (kLevels.contains(key) && value > 0) return fmt::format(R"("{}dB")", 20 * std::log10(value));
    return fmt::format("{:.12e}", value);
  }

  std::string gap() { return dice_.one_of({"", " ", "\r\n\t", " // so\n", "/* 1 */"}); }

  Dice dice_;
};

}  // namespace

json random_preset(std::uint64_t seed) {
  Dice dice(seed);
  json preset{{"envelope", random_envelope(dice)},
              {"gain", dice.between(0.05, 0.5)},
              {"pan", dice.mostly(0, -1, 1)},
              {"mono", dice.chance(0.3)}};
  for (std::size_t i = dice.chance(0.6) ? 1 : 2 + dice.under(2); i > 0; --i)
    preset["oscillators"].push_back(random_oscillator(dice));
  if (dice.chance(0.6)) {
    json& filter = preset["filter"];
    filter = {{"type", dice.one_of({"lowpass", "lowpass", "highpass", "bandpass"})},
              {"cutoff", dice.number(40, 12000)},
              {"q", dice.mostly(0.707, 0.5, 40)}};
    if (dice.chance(0.6))
      filter.update({{"octaves", dice.mostly(4, -3, 7)}, {"envelope", random_envelope(dice)}});
  }
  if (dice.chance(0.2))
    preset["pitch"] = {{"semitones", dice.number(-24, 36)}, {"envelope", random_envelope(dice)}};
  if (preset["mono"]) preset["glide"] = dice.number(0.001, 0.2);
  if (dice.chance(0.15)) {
    preset["vibrato"] = {{"rate", dice.number(1, 30)},
                         {"cents", dice.number(-200, 200)},
                         {"delay", dice.mostly(0, 0.001, 0.2)}};
  }
  return preset;
}

std::string respelled(const json& preset, std::uint64_t seed) {
  return Speller(seed).preset(preset);
}

json at_draw(json preset, std::size_t end) {
  if (preset.contains("random")) return preset["random"][end];
  if (!preset.is_structured()) return preset;
  for (json& part : preset) part = at_draw(part, end);
  return preset;
}

}  // namespace adsr::test
