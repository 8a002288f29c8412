#include <fmt/format.h>

#include <cmath>

#include "adsr/dsp/mix.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

class Render : public Workspace {
 protected:
  float peak(const std::string& options) {
    succeed("adsr render -o peak.wav " + options);
    return dsp::peak_of(read_sound("peak.wav").samples);
  }
};

TEST_F(Render, EveryFormatHoldsTheSoundAndAPipeGetsTheSameBytes) {
  const Samples expected = rendered(R"({"preset": "brass"})", 8001);
  for (const auto& [format, encoding, step] :
       std::vector<std::tuple<std::string, std::string, double>>{{"wav", "pcm16", 0x1p-15},
                                                                 {"wav", "pcm24", 0x1p-23},
                                                                 {"wav", "float32", 0},
                                                                 {"rf64", "float32", 0},
                                                                 {"flac", "pcm24", 0x1p-23},
                                                                 {"aiff", "pcm24", 0x1p-23},
                                                                 {"aiff", "float32", 0}}) {
    succeed(
        fmt::format("adsr render brass -r 8001 --encoding {1} -o a.{0} && adsr render brass -r "
                    "8001 --encoding {1} --format {0} -o - | cmp - a.{0}",
                    format, encoding));
    const Sound sound = read_sound("a." + format);
    ASSERT_EQ(sound.samples.size(), expected.size());
    EXPECT_EQ(sound.rate, 8001);
    EXPECT_LE(largest_error(sound.samples, 1,
                            [&](double i) { return expected[static_cast<std::size_t>(i)]; }),
              step / 2)
        << format;
    EXPECT_EQ(read("a." + format).find("PEAK"), std::string::npos);
    if (format == "flac")
      continue;  // To libsndfile, a FLAC file of no length is of unknown length.
    succeed(fmt::format("adsr render brass --length 0 --encoding {} -o a.{}", encoding, format));
    EXPECT_TRUE(read_sound("a." + format).samples.empty()) << format;
  }
}

TEST_F(Render, ALoudIntegerFileIsTurnedDownClippedOrNormalized) {
  write("loud.json", R"({"wave": "dc", "gain": 2})");
  EXPECT_EQ(peak("loud.json --encoding float32"), 2);
  EXPECT_NEAR(decibels(peak("loud.json")), -1, 1e-4);
  expect_refusal("adsr render loud.json -o - | cmp - peak.wav", "-7.02 dB", 0);
  EXPECT_EQ(peak("loud.json --clip --encoding pcm16"), 32767.0F / 32768);
  EXPECT_GE(std::ranges::min(read_sound("peak.wav").samples), 0);
  EXPECT_NEAR(decibels(peak("loud.json --normalize -12")), -12, 1e-4);
  EXPECT_NEAR(peak("loud.json --gain -20dB"), 0.2, 1e-6);
  EXPECT_EQ(run("adsr render loud.json --gain 0.5 -o a.wav; adsr render loud.json -q -o a.wav").err,
            "");
}

TEST_F(Render, AFullScaleSineIsNotTurnedDown) {
  for (const char* pitch : {"60", "69", "71.3", "1000Hz"}) {
    EXPECT_NEAR(peak(fmt::format("--sustain 1 --gate 0:20 --pitch {}", pitch)), 1, 1e-5) << pitch;
  }
}

TEST_F(Render, DitherIsOneStepAndFollowsTheSeed) {
  EXPECT_EQ(peak("default --gain 0 --dither --encoding pcm16"), 1.0F / 32768);
  succeed("adsr render default --gain 0 --dither --encoding pcm16 -o - | cmp - peak.wav");
  EXPECT_EQ(run("adsr render default --gain 0 --dither --encoding pcm16 --seed 1 -o a.wav; cmp "
                "a.wav peak.wav")
                .status,
            1);
}

TEST_F(Render, OptionsShapeThePreset) {
  EXPECT_EQ(succeed("adsr render --attack 20ms --sustain 1 --pitch 25Hz --velocity 0.5 -r 100 "
                    "--length 0.02 --channels 1 --format csv -o - | cut -c1-10"),
            "frame,time\n0,0,0\n1,0.01,0.2\n");
  succeed("adsr render pluck --length 3 --channels 2 -o a.wav");
  EXPECT_EQ(read_sound("a.wav").samples.size(), 2U * 3 * 48000);
  write("one.json", R"([{"start": 0, "duration": 1, "pitch": 60}])");
  succeed(
      "adsr render one.json --preset pad -o a.wav && adsr render pad --pitch C4 --gate 0:1 -o - | "
      "cmp - a.wav");
}

TEST_F(Render, AFileComesBeforeABuiltInAndPathsMayHoldAnything) {
  write("pad", R"({"wave": "dc", "gain": 0.25})");
  EXPECT_EQ(peak("pad"), 0.25);
  write("mes sons/é è.json", R"({"preset": "../pad"})");
  succeed(
      "LC_ALL=de_DE.UTF-8 adsr render 'mes sons/é è.json' --out-dir 'à part' && cmp 'à part/é "
      "è.wav' peak.wav");
}

TEST_F(Render, SeveralInputsGoOnPastABadOne) {
  write("bad.json", "{");
  expect_refusal("adsr render bad.json pluck --out-dir out --format flac", "bad.json:1:2");
  EXPECT_EQ(succeed("ls -A out"), "pluck.flac\n");
  write("a/pad.json", "{}");
  expect_refusal("adsr render pad a/pad.json --out-dir other",
                 "would both be written to other/pad.wav");
}

TEST_F(Render, BadUsageGetsOneClearMessage) {
  for (const auto& [options, message] : std::vector<std::pair<std::string, std::string>>{
           {"pda", R"(did you mean "pad"?)"},
           {"none.json", "cannot open"},
           {".", "is a folder"},
           {"", "give an INPUT"},
           {"pad --atack 1", R"(did you mean "--attack"?)"},
           {"--attack nan", "--attack: expected a time"},
           {"pad -r 0", "--rate"},
           {"pad -r ''", "--rate"},
           {"pad -j -1", "--threads"},
           {"pad --seed -1", "--seed"},
           {"pad --gate 1", "START:DURATION"},
           {"pad --gate 0:86400", "limit of 24 hours"},
           {"pad --length 86401", "limit of 24 hours"},
           {"smooth-ar --attack 1", "--attack cannot change an envelope"},
           {"smooth-ar --release 1", "--release cannot change an envelope"},
           {"--attack 1 --attack 2", "--attack: is given more than once"},
           {"pad --gain -6", "-6dB"},
           {"pad --track 1", "MIDI"},
           {"pad --preset piano", "is for a score"},
           {"pad pluck", "--out-dir"},
           {"pad --format flac --encoding float32", "FLAC"},
           {"pad --gain 2 --normalize 0", "not both"},
           {"pad --dither --encoding float32", "--dither"}}) {
    expect_refusal("adsr render -o a.wav " + options, message);
  }
  expect_refusal("adsr render pad -o a.mp3", "unknown extension");
  expect_refusal("adsr rendr", R"(did you mean "render"?)");
  EXPECT_TRUE(files().empty());
  expect_refusal("truncate -s 513M big.json; adsr curve big.json", "limit of 512 MiB");
}

using Apply = Workspace;

TEST_F(Apply, AScoresNotesCountWithVelocityAndGain) {
  write("dc.json", R"({"wave": "dc", "sustain": 1})");
  write("s.json",
        R"([{"start": 0, "duration": 1, "velocity": 0.5, "gain": 0.5, "instrument": "organ"}])");
  succeed(
      "adsr render dc.json --encoding float32 -o in.wav && adsr apply in.wav s.json -o out.wav");
  EXPECT_EQ(read_sound("out.wav").samples.at(10000), 0.25);
}

TEST_F(Apply, MultipliesEveryChannelAndKeepsTheLength) {
  write("noise.json", R"({"wave": "noise", "pan": 0.3, "sustain": 1})");
  succeed(
      "adsr render noise.json -r 22050 --gate 0:4 --encoding float32 -o in.wav && cat in.wav | "
      "adsr apply - brass --gate 0.5:3 -o out.wav");
  const Sound in = read_sound("in.wav");
  const Sound out = read_sound("out.wav");
  ASSERT_EQ(out.samples.size(), in.samples.size());
  EXPECT_EQ(std::pair(out.rate, out.channels), std::pair(22050, 2));
  const auto level =
      reference_levels(envelope_from(R"({"preset": "brass"})"), {{{Seconds(0.5), Seconds(3)}}});
  EXPECT_LT(largest_error(out.samples, 1,
                          [&](double i) {
                            return in.samples[static_cast<std::size_t>(i)] *
                                   level(std::floor(i / 2) / 22050);
                          }),
            1e-7);
}

TEST_F(Apply, RefusesWhatIsCutOffOrNotAudio) {
  for (const char* format : {"wav", "aiff", "flac", "rf64"}) {
    expect_refusal(
        fmt::format(
            "adsr render pad -o a.{0}; truncate -s 50000 a.{0}; adsr apply a.{0} pad -o out.wav",
            format),
        "cut off");
  }
  expect_refusal("adsr presets pad > a.txt; adsr apply a.txt pad -o out.wav", "not an audio file");
  expect_refusal("adsr apply a.wav pad -o ./a.wav", "would overwrite the input");
}

}  // namespace
}  // namespace adsr::test
