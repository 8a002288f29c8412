#include <fmt/format.h>
#include <gtest/gtest.h>

#include "adsr/io/report/wording.h"
#include "adsr/io/score/builtin_presets.h"
#include "tests/support/findings.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

// Each case is the keys of a preset, and the causes that are found in it.
void expect_causes(const Cases& cases) {
  for (const auto& [keys, causes] : cases) EXPECT_EQ(causes_in('{' + keys + '}'), causes) << keys;
}

std::string score_of(const std::string& instrument, const std::string& notes) {
  return "{\"instruments\": {\"lead\":\n" + instrument + "},\n\"notes\": [" + notes + "]}";
}

template <class Found>
Found evidence_in(const std::string& content, const LoadOptions& options = {}) {
  return std::get<Found>(findings_in(content, 48000, options).at(0).evidence);
}

TEST(Rules, TheBuiltInPresetsHaveNoFinding) {
  for (const BuiltinPreset& preset : builtin_presets()) {
    for (const int rate : {44100, 48000, 96000})
      EXPECT_EQ(causes_in(std::string(preset.json), rate), "") << preset.name;
  }
}

TEST(Rules, SilentNamesThePartThatTakesTheSoundAway) {
  expect_causes({
      {"\n\"gain\": \"-61dB\"", "silent gain:2"},
      {R"("gain": "-59dB")", ""},
      {R"("gain": {"random": [0, 0.5]})", "silent gain:1"},
      {R"("gain": {"velocity": [0, 0.5]}, "peak": {"key": [0, 1]})", ""},
      {R"("peak": 0)", "silent peak:1"},
      {R"("stages": [{"to": 0, "time": 1}])", "silent stages[0].to:1"},
      {R"("wave": "pulse", "width": 1)", "silent width:1"},
      {R"("wave": "pulse", "width": 0.01, "gain": 0.3)", ""},
      {R"("wave": "dc")", ""},
      {R"("wave": "dc", "gain": 0.0009)", "silent gain:1"},
      {R"("oscillators": [{}, {"gain": -1}])", "silent oscillators[0].gain:1"},
      {R"("oscillators": [{"ratio": 60}])",
       "silent oscillators[0].ratio:1; out-of-range oscillators[0].ratio:1"},
      {R"("filter": {"type": "highpass", "cutoff": 20000})", "silent filter.cutoff:1"},
      // It is heard only once its filter has opened, long after the amplitude's default gate.
      {R"("gain": 0.2, "filter": {"cutoff": 20, "envelope": {"delay": 3}})", ""},
  });
}

TEST(Rules, ClipsNamesTheLoudestSetting) {
  expect_causes({
      {R"("sustain": 1)", ""},
      {"\n\n\"gain\": 1.01", "clips gain:3"},
      {R"("wave": "saw")", "clips gain:1"},
      {R"("gain": 1.4, "pan": 0.001)", ""},
      {R"("gain": {"random": [0.5, 1.1]})", "clips gain:1"},
      {R"("gain": {"key": [0, 1.3]})", ""},
      {R"("gain": {"key": [0, 1.4]})", "clips gain:1"},
      {R"("gain": 0.5, "oscillators": [{}, {"gain": -6}])", "clips oscillators[1].gain:1"},
      {R"("gain": 0.3, "filter": {"cutoff": 880, "q": 20})", "clips filter.q:1"},
      {R"("gain": 0.3, "sustain": 1, "filter": {"cutoff": 20, "q": 9, "envelope": {"delay": 3}})",
       "clips filter.q:1"},
  });
  // The default gate of this loop is 3 ms long, and the filter rings up for much longer.
  EXPECT_EQ(
      causes_in(R"({"stages": [{"to": 1, "time": 0.001}], "loop": 0, "release": 0.001, "gain": 0.05,
                          "filter": {"cutoff": 440, "q": 40}})"),
      "clips filter.q:2");
  const auto found = evidence_in<evidence::ClippingNote>(
      R"({"gain": 0.3, "sustain": 1, "filter": {"cutoff": 880, "q": 20}})");
  EXPECT_EQ(found.key, 81);
  EXPECT_NEAR(found.peak, 0.3 * 20, 0.01);
}

TEST(Rules, OptionsFixTheNote) {
  const std::string resonant = R"({"gain": 0.3, "filter": {"cutoff": 880, "q": 20}})";
  LoadOptions low;
  low.pitch = Pitch::from_key(48);
  EXPECT_EQ(causes_in(resonant, 48000, low), "");
  EXPECT_EQ(causes_in(R"({"filter": {"cutoff": {"key": [10, 9000]}}, "gain": 0.5})", 48000, low),
            "");
  LoadOptions soft;
  soft.velocity = 0.1;
  EXPECT_EQ(causes_in(resonant, 48000, soft), "");
  EXPECT_EQ(causes_in(R"({"gain": 0.005})", 48000, soft), "silent gain:1");
  LoadOptions brief;
  brief.gates = {{Seconds(0), Seconds(0.1)}};
  EXPECT_EQ(causes_in(R"({"gain": 2, "attack": 1})", 48000, brief), "");
}

TEST(Rules, ASearchThatWouldTakeTooLongIsNotCalledClean) {
  std::string oscillators = "{}";
  for (int i = 1; i < 256; ++i) oscillators += ", {}";
  const std::string preset = R"({"hold": "3000s", "oscillators": [)" + oscillators + "]";
  EXPECT_EQ(causes_in(preset + '}'), "unjudged :1");
  EXPECT_EQ(causes_in(preset + R"(, "gain": 0.003})"), "");
}

TEST(Rules, ClickFindsStepsAndShortStages) {
  expect_causes({
      {R"("release": 0)", ""},
      {R"("clamp": false, "release": 0)", "click release:1"},
      {R"("clamp": false, "release": "0.49ms")", "click release:1"},
      {R"("clamp": false, "release": "0.5ms")", ""},
      {R"("clamp": false, "release": "0.4ms", "curve": "exponential")", "click release:1"},
      {R"("clamp": false, "release": 0, "sustain": 0)", "click release:1"},
      {R"("clamp": false, "release": 0, "sustain": 0, "early_release": "finish")", ""},
      {R"("clamp": false, "release": 0, "early_release": "multiply")", "click release:1"},
      {R"("clamp": false, "release": {"key": [1, 0]})", "click release:1"},
      {R"("clamp": false, "decay": 0, "sustain": 0.94)", "click decay:1"},
      {R"("clamp": false, "decay": 0, "sustain": 0.95)", ""},
      {R"("clamp": false, "decay": 0, "sustain": 0.96, "power": 2, "peak": 0.1)", "click decay:1"},
      {R"("like": "juce", "release": 0)", "click release:1"},
      {R"("stages": [{"to": 1, "time": 1}, {"to": 0.5, "time": 1, "tau": 1e-5}])",
       "click stages[1].tau:1"},
      {R"("stages": [{"to": 1, "time": 1}, {"to": 0.5, "slope": 5000}])",
       "click stages[1].slope:1"},
      {R"("stages": [{"to": 1, "time": 1}, {"to": 0.5, "aim": 0.7, "tau": 1}])",
       "click stages[1].aim:1"},
      {R"("stages": [{"to": 1, "time": 0}, {"to": 0.5, "time": 0.1}], "loop": 0)",
       "click stages[0].time:1"},
      {R"("stages": [{"to": 1, "time": 1}], "release_stages": [{"to": 0.1, "time": 1}, {"to": 0, "time": 0}])",
       "click release_stages[1].time:1"},
      {R"("stages": [{"to": 1, "time": 1}], "release_stages": [{"to": 0, "slope": 500}])", ""},
  });
}

TEST(Rules, AChangeThatIsAsQuickAsAShortStageClicks) {
  const auto with = [](const std::string& change, double gain = 0.5) {
    return causes_in(
        fmt::format("[\n"
                    R"({{"duration": 1, "gain": {}, "changes": [{{{}}}]}}])",
                    gain, change));
  };
  for (const char* const clicks :
       {R"("at": 0.5, "gain": 0, "over": 0)", R"("at": 0.5, "pan": 1, "over": "0.4ms")"})
    EXPECT_EQ(with(clicks), "click :2") << clicks;
  for (const char* const harmless :
       {R"("at": 0.5, "gain": 0, "over": "1ms")", R"("at": 0.5, "gain": 0.48, "over": 0)",
        R"("at": 0, "gain": 0.1, "over": 0)", R"("at": 1.29, "gain": 0, "over": 0)",
        R"("at": 0.5, "bend": 12, "over": 0)"})
    EXPECT_EQ(with(harmless), "") << harmless;
  EXPECT_EQ(with(R"("at": 0.5, "gain": 1, "over": 0)", 0), "");  // It rises out of silence.
}

TEST(Rules, TheRiseOutOfSilenceIsNoClick) {
  expect_causes({
      {R"("clamp": false, "attack": 0)", ""},
      {R"("clamp": false, "delay": 0.1, "attack": "0.1ms")", ""},
      {R"("clamp": false, "attack": 0, "decay": 0)", ""},
      {R"("stages": [{"to": 0.5, "time": 1e-4}, {"to": 1, "time": 1e-4}])", ""},
      {R"("stages": [{"to": 1, "time": 0}, {"to": 0, "tau": 0.01}], "loop": 0)", ""},
      {R"("stages": [{"to": 0.5, "time": 0.1}, {"to": 1, "time": 1e-4}])",
       "click stages[1].time:1"},
  });
}

TEST(Rules, OnlyAMonoInstrumentClicksOnARetrigger) {
  expect_causes({
      {R"("retrigger": "zero")", ""},
      {R"("mono": true)", ""},
      {"\"mono\": true,\n\"retrigger\": \"zero\"", "click retrigger:2"},
      {"\"mono\": true,\n\"like\": \"bbx\"", "click like:2"},
      {"\"mono\": true,\n\"like\": \"csound-mxadsr\"", "click like:2"},
      {R"("mono": true, "retrigger": "zero", "sustain": 0, "curve": "exponential", "early_release": "finish")",
       "click retrigger:1"},
      {R"("mono": true, "clamp": false, "attack": 0)", "click attack:1"},
      {R"("mono": true, "retrigger": "slope", "attack": "1ms", "sustain": 0.8)", ""},
      {R"("mono": true, "peak": {"velocity": [0.5, 1]})", "click peak:1"},
      {R"("mono": true, "gain": {"velocity": [0.5, 1]}, "sustain": {"key": [0, 1]})", ""},
  });
}

TEST(Rules, AClickSaysWhenAndHowFar) {
  using Moment = evidence::Click::Moment;
  const auto click = evidence_in<evidence::Click>(
      score_of(R"({"mono": true, "retrigger": "zero", "sustain": 0.25})",
               R"({"start": 0, "duration": 2}, {"start": 1.5, "duration": 1})"));
  EXPECT_EQ(click.moment, Moment::retrigger);
  EXPECT_DOUBLE_EQ(click.share, -0.25);
  EXPECT_EQ(click.at, Seconds(1.5));
  EXPECT_EQ(evidence_in<evidence::Click>(R"({"like": "juce", "release": 0})").moment,
            Moment::note_off);
  EXPECT_EQ(evidence_in<evidence::Click>(R"({"like": "juce", "decay": 0})").moment,
            Moment::between_stages);
}

TEST(Rules, OutOfRangeFollowsTheEnvelopesAndRanges) {
  const std::string quiet = R"("gain": 0.2, "wave": "saw", )";
  expect_causes({
      {quiet + R"("filter": {"type": "highpass", "cutoff": 19})", "out-of-range filter.cutoff:1"},
      {quiet + R"("filter": {"type": "highpass", "cutoff": 20})", ""},
      {quiet + R"("filter": {"cutoff": 30000})", ""},
      {quiet + R"("filter": {"type": "highpass", "cutoff": 23000})", ""},
      {quiet + R"("filter": {"type": "highpass", "cutoff": 80000})",
       "out-of-range filter.cutoff:1"},
      {quiet + R"("filter": {"cutoff": {"key": [10, 9000]}})", "out-of-range filter.cutoff:1"},
      {quiet + R"("filter": {"cutoff": 640, "octaves": -5, "envelope": {}})", ""},
      {quiet + R"("filter": {"cutoff": 640, "octaves": -6, "envelope": {}})",
       "out-of-range filter.octaves:1"},
      {quiet + R"("filter": {"cutoff": 640, "octaves": -6, "envelope": {"peak": 0.5}})", ""},
      {quiet + R"("pitch": {"semitones": 70, "envelope": {}})", "out-of-range pitch.semitones:1"},
      {quiet + R"("pitch": {"semitones": 69, "envelope": {}})", ""},
      {quiet + R"("pitch": {"semitones": {"velocity": [70, 0]}, "envelope": {}})",
       "out-of-range pitch.semitones:1"},
      {R"("gain": 0.2, "oscillators": [{}, {"cents": 7000}])",
       "out-of-range oscillators[1].cents:1"},
      {R"("gain": 0.2, "oscillators": [{}, {"ratio": 30}, {"wave": "noise", "ratio": 99}])", ""},
  });
  EXPECT_EQ(causes_in(R"({"gain": 0.2, "oscillators": [{}, {"ratio": 52}]})", 44100),
            "out-of-range oscillators[1].ratio:1");
}

TEST(Rules, UnitsFindsLongTimesWithoutAUnit) {
  expect_causes({
      {R"("hold": 10)", ""},
      {R"("hold": 10.5)", "units hold:1"},
      {R"("hold": "30")", "units hold:1"},
      {R"("hold": "30s")", ""},
      {R"("hold": {"key": ["30s", 1]})", ""},
      {R"("hold": {"key": ["30s", 20]})", "units hold:1"},
      {R"("curve": {"attack": 20})", ""},
      {"\"envelope\": {\"stages\": [{\"to\": 1, \"time\": 1},\n{\"to\": 0, \"TAU\": 20}]}",
       "units stages[1].tau:2"},
      {R"("pitch": {"semitones": 12, "envelope": {"decay": 50}})", "units pitch.envelope.decay:1"},
  });
  LoadOptions overridden;
  overridden.changes.hold = 1;
  EXPECT_EQ(causes_in(R"({"hold": 30})", 48000, overridden), "");
}

TEST(Rules, AScoresInstrumentsAreTriedOnTheirOwnNotes) {
  const std::string note = R"({"start": 0, "duration": 20})";
  const std::string second = note + ",\n{\"start\": 30, \"duration\": 1, ";
  const std::string later = "\n{\"start\": 30, \"duration\": 1, ";
  for (const auto& [score, causes] : Cases{
           {score_of(R"({"gain": 0.6})", note), ""},
           {score_of(R"({"gain": 0.6})", second + R"("gain": 1}, {"start": 0, "duration": 1})"),
            "clips gain:2"},
           {score_of(R"({"gain": 0.6})", second + R"("gain": 3})"), "clips :4"},
           {score_of(R"({"gain": 2})", later + R"("velocity": 0.4})"), ""},
           {score_of(R"({"gain": 0})", note), "silent gain:2"},
           {score_of("{}", second + R"("velocity": 0})"), ""},
           {score_of("{}", later + R"("velocity": 0})"), "silent :4"},
           {score_of("{}", later + R"("gain": 0, "changes": [{"at": 0.5, "gain": 1}]})"), ""},
           {score_of(R"({"mono": true, "retrigger": "zero"})", note), ""},
           {score_of(R"({"like": "juce", "release": 0, "sustain": 0})", note), ""},
           {score_of("{}", second + R"("envelope": {"clamp": false, "release": 0}})"),
            "click release:4"},
           {score_of("{}", second + R"("envelope": {"hold": 60}})"), "units hold:4"},
           {score_of("{}", second + R"("frequency": 24000})"), "out-of-range :4"},
           {score_of("{}", later + R"("changes": [{"at": 0.5, "bend": 72}]})"), "out-of-range :4"},
           {score_of(R"({"oscillators": [{"ratio": 60}]})", later + R"("pitch": "C2"})"), ""},
           {score_of(R"({"delay": 2})", later + R"("gain": 1})"), "silent :4"},
           {score_of("{}", later + R"("frequency": 30000})"), "silent :4; out-of-range :4"},
           {"start,duration,gain\n0,1,1\n\n2,1,4\n", "clips :4"},
       }) {
    EXPECT_EQ(causes_in(score), causes) << score;
  }
}

TEST(Rules, AnInstrumentOrAScoreMayAllowARule) {
  const std::string notes = R"({"start": 0, "duration": 1})";
  EXPECT_EQ(causes_in(R"({"gain": 2, "hold": 11, "allow": ["Clips"]})"), "units hold:1");
  EXPECT_EQ(causes_in(R"({"gain": 2, "hold": 11, "allow": "all"})"), "");
  EXPECT_EQ(causes_in(score_of(R"({"gain": 2, "allow": ["clips"]})", notes)), "");
  EXPECT_EQ(causes_in(R"({"allow": ["clips"], "notes": [{"start": 0, "duration": 1, "gain": 2}]})"),
            "");
  EXPECT_EQ(causes_in(score_of(R"({"gain": 2, "allow": ["clips"]})",
                               notes + R"(, {"start": 0, "duration": 1, "instrument": "pad"})")),
            "clips gain:2");
}

TEST(Rules, TheAdviceOnClippingEndsTheFinding) {
  const auto resonant = [](const std::string& gain) {
    return R"({"wave": "saw", "filter": {"cutoff": 500, "q": 4}, "gain": )" + gain + '}';
  };
  const std::string advice = finding_text(findings_in(resonant("3")).at(0));
  const std::size_t gain = advice.find(R"("gain" to )") + 10;
  EXPECT_EQ(causes_in(resonant(advice.substr(gain, advice.find(' ', gain) - gain))), "") << advice;
}

}  // namespace
}  // namespace adsr::test
