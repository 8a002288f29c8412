// ADSR_CASES sets how many presets each test tries, and ADSR_SEED the seed of the first.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/sound/loudness.h"
#include "adsr/dsp/mix.h"
#include "adsr/io/baseline/baseline_file.h"
#include "adsr/render/render.h"
#include "tests/support/against.h"
#include "tests/support/findings.h"
#include "tests/support/random_presets.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

using nlohmann::json;

void for_random_presets(std::uint64_t usual_count,
                        const std::function<void(const json&, std::uint64_t)>& check) {
  const std::uint64_t first = setting("ADSR_SEED", 1);
  for (std::uint64_t seed = first; seed < first + setting("ADSR_CASES", usual_count); ++seed) {
    const json preset = random_preset(seed);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, preset.dump()));
    check(preset, seed);
  }
}

int rate_for(std::uint64_t seed) {
  return std::array{8000, 22050, 11025, 48000}[seed % 4];
}

Samples sound_of(Score score, int rate) {
  score.rate = SampleRate(rate);
  Warnings warnings;
  Samples all;
  render(std::move(score), {}, warnings).play([&all](std::span<const float> part) {
    all.insert(all.end(), part.begin(), part.end());
  });
  return all;
}

Samples sound_of(const json& preset, int rate, double key = 69, double least_gate = 0.5) {
  LoadOptions options;
  options.pitch = Pitch::from_key(key);
  Score score = load(preset.dump(), options).score;
  score.notes[0].duration = std::max(score.notes[0].duration, Seconds(least_gate));
  return sound_of(std::move(score), rate);
}

bool has_finding(json preset, double gain_factor, int rate, Rule rule) {
  preset["gain"] = preset["gain"].get<double>() * gain_factor;
  return std::ranges::count(findings_in(preset.dump(), rate), rule, &Finding::rule) > 0;
}

TEST(RuleProperties, ClipsAgreesWithRenderingEveryKey) {
  for_random_presets(60, [](const json& preset, std::uint64_t seed) {
    const int rate = rate_for(seed);
    double peak = 0;
    for (const json& drawn : std::set{preset, at_draw(preset, 0), at_draw(preset, 1)}) {
      for (int key = 36; key <= 96; ++key) {
        peak = std::max<double>(peak, dsp::peak_of(sound_of(drawn, rate, key)));
        if (drawn["envelope"].contains("loop"))  // Only then may the default gate be shorter.
          peak = std::max<double>(peak, dsp::peak_of(sound_of(drawn, rate, key, 0)));
      }
    }
    if (peak < 1e-4) return;
    EXPECT_TRUE(has_finding(preset, 1.001 / peak, rate, Rule::clips));
    EXPECT_FALSE(has_finding(preset, 0.999 / peak, rate, Rule::clips));
  });
}

// What is left of a preset if each pulse becomes its mean, and the other oscillators go.
json dc_of(json preset, int rate) {
  const auto at_a4 = [](const json& number) -> double {
    if (number.is_number()) return number;
    const double share = number.contains("key") ? 69.0 / 127 : 1;
    return std::lerp(number.front()[0].get<double>(), number.front()[1].get<double>(), share);
  };
  for (json& oscillator : preset["oscillators"]) {
    const double hertz =
        440 * at_a4(oscillator["ratio"]) * std::exp2(at_a4(oscillator["cents"]) / 1200);
    const bool has_dc = oscillator["wave"] == "pulse" && 2 * hertz < rate;
    oscillator = {
        {"wave", "dc"},
        {"gain", has_dc ? at_a4(oscillator["gain"]) * (2 * at_a4(oscillator["width"]) - 1) : 0}};
  }
  return preset;
}

TEST(RuleProperties, SilentAgreesWithARenderLessItsDc) {
  for_random_presets(200, [](const json& preset, std::uint64_t seed) {
    const int rate = rate_for(seed);
    double weakest = 1e9;
    for (const json& drawn : {at_draw(preset, 0), at_draw(preset, 1)}) {
      Samples sound = sound_of(drawn, rate);
      dsp::add_scaled(sound, sound_of(dc_of(drawn, rate), rate), {-1});
      weakest = std::min<double>(weakest, dsp::peak_of(sound));
    }
    EXPECT_TRUE(has_finding(preset, 0.99e-3 / std::max(weakest, 1e-4), rate, Rule::silent));
    EXPECT_TRUE(weakest < 1e-4 || !has_finding(preset, 1.01e-3 / weakest, rate, Rule::silent));
  });
}

// Notes under their ceiling are never rendered, so one that passed it would be a false "ok".
void expect_under_ceiling(const json& preset, int rate, double key) {
  LoadOptions options;
  options.pitch = Pitch::from_key(key);
  options.rate = SampleRate(rate);
  const Score score = load(preset.dump(), options).score;
  EXPECT_LE(preset_peak(score), ceiling_of(score, 0).product() * (1 + 2e-6)) << preset << key;
}

TEST(RuleProperties, NoWavePassesItsCeiling) {
  json preset{{"sustain", 1}, {"decay", 0.001}, {"release", 0.001}};
  for (const char* const wave : {"sine", "triangle", "saw", "square", "noise", "dc", "pulse"}) {
    preset["wave"] = wave;
    for (int step = 0; step < 600; ++step) {
      if (preset["wave"] == "pulse") preset["width"] = step * 37 % 101 / 100.0;
      expect_under_ceiling(preset, 4000, 30 + step * 0.11);
    }
  }
}

TEST(RuleProperties, NoFilterPassesItsCeilingHoweverItIsSwept) {
  for_random_presets(1500, [](json preset, std::uint64_t seed) {
    if (!preset.contains("filter")) return;
    const auto pick = [seed](std::uint64_t salt) {
      return static_cast<double>((seed * salt >> 3) % 16);
    };
    preset["envelope"] = {{"sustain", 1}};
    preset["pan"] = 0;
    if (seed % 2 == 0) {  // Jumps between two cutoffs, which is the hardest on the bound.
      const json wait{{"to", 0}, {"time", 1e-4 * (1 + pick(7))}};
      const json stay{{"to", 1}, {"time", 1e-4 * (1 + pick(13))}};
      preset["filter"]["octaves"] = pick(29) - 6;
      preset["filter"]["envelope"] = {
          {"stages", {wait, {{"to", 1}, {"time", 0}}, stay, {{"to", 0}, {"time", 0}}}},
          {"loop", 0}};
    }
    expect_under_ceiling(preset, rate_for(seed / 2), 36 + 4 * pick(53));
  });
}

std::string baseline_of(const std::string& content) {
  return baseline_as_json({.inputs = {{"in.json", {record_of(load(content).score)}}}});
}

std::vector<Finding> changes_from(const std::string& baseline, const Score& score) {
  return find_changes(parse_baseline(baseline, "baseline.json").inputs.at("in.json").record,
                      record_of(score), score);
}

TEST(BaselineProperties, ARangeWithEqualEndsIsAConstant) {
  EXPECT_EQ(baseline_of(R"({"decay": {"random": [0.0122, "12.2ms"]}})"),
            baseline_of(R"({"decay": 0.0122})"));
}

TEST(BaselineProperties, RespellingAPresetNeverChangesItsBaseline) {
  for_random_presets(300, [](const json& preset, std::uint64_t seed) {
    const std::string baseline = baseline_of(preset.dump());
    const std::string other = respelled(preset, seed);
    EXPECT_EQ(baseline_of(other), baseline) << other;
    EXPECT_TRUE(changes_from(baseline, load(other).score).empty()) << other;
  });
}

json altered(const json& value) {
  if (value.is_boolean()) return !value.get<bool>();
  if (value.is_number()) return value == 0 ? 1 : 0.999 * value.get<double>();
  const std::vector<std::vector<json>> kinds{
      {"sine", "triangle", "saw", "square", "noise", "dc", "pulse", "saw"},
      {"level", "slope", "zero", "legato", "level"},
      {"interrupt", "finish", "multiply", "interrupt"},
      {"lowpass", "highpass", "bandpass", "lowpass"},
      {"linear", "exponential", "linear"},
      {"juce", "vcv", "sfizz", "supercollider", "tonejs", "juce"}};
  for (const std::vector<json>& names : kinds) {
    if (const auto found = std::ranges::find(names, value); found != names.end()) return found[1];
  }
  return value;
}

// Soft and loud, low and high, short, held and overlapping, so that every setting can be heard.
Samples phrase_on(const json& preset) {
  const json notes = json::parse(R"([
      {"start": 0, "duration": 0.02, "pitch": 40, "velocity": 0.3},
      {"start": 0.03, "duration": 0.4, "pitch": 70}, {"start": 0.3, "duration": 0.2, "pitch": 55}])");
  return sound_of(load(json{{"instruments", {{"a", preset}}}, {"notes", notes}}.dump()).score,
                  8000);
}

TEST(BaselineProperties, AlteringASettingThatChangesTheAudioAlwaysChangesTheBaseline) {
  std::set<std::string> heard_keys;
  for_random_presets(60, [&heard_keys](const json& preset, std::uint64_t /*seed*/) {
    const std::string baseline = baseline_of(preset.dump());
    const Samples before = phrase_on(preset);
    const json leaves = preset.flatten();
    for (const auto& [path, value] : leaves.items()) {
      json other = preset;
      other[json::json_pointer(path)] = altered(value);
      if (load_error(other.dump()) != "no error" || phrase_on(other) == before) continue;
      heard_keys.insert(json::json_pointer(path).back());
      const std::vector<Finding> changes = changes_from(baseline, load(other.dump()).score);
      ASSERT_FALSE(changes.empty()) << path;
      EXPECT_TRUE(std::holds_alternative<evidence::ChangedSetting>(changes[0].evidence)) << path;
    }
  });
  for (const char* const key :
       {"delay",     "attack", "hold",  "decay",     "sustain",       "release", "curve",
        "like",      "clamp",  "to",    "time",      "tau",           "slope",   "aim",
        "loop",      "peak",   "power", "retrigger", "early_release", "wave",    "width",
        "ratio",     "cents",  "gain",  "type",      "cutoff",        "q",       "octaves",
        "semitones", "pan",    "mono",  "glide",     "rate"})
    EXPECT_TRUE(heard_keys.contains(key)) << key << " was never tried";
}

TEST(BaselineProperties, ABaselineHoldsOnEveryCpuTarget) {
  for_random_presets(100, [](const json& preset, std::uint64_t /*seed*/) {
    const std::string baseline = baseline_of(preset.dump());
    const Score score = load(preset.dump()).score;
    on_every_target([&] { EXPECT_TRUE(changes_from(baseline, score).empty()); });
  });
}

}  // namespace
}  // namespace adsr::test
