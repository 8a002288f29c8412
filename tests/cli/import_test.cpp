#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/midi_files.h"
#include "tests/support/random_presets.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Import = Workspace;

TEST_F(Import, WritesOneNoteALineThatRendersToTheSameBytes) {
  write("band.dat", midi(kBand));
  succeed(
      "adsr import band.dat -o band.json && adsr render band.dat -o a.wav && adsr render band.json "
      "-o b.wav && cmp a.wav b.wav");
  EXPECT_EQ(succeed("grep -c start band.json"), "4\n");
  EXPECT_EQ(read_sound("a.wav").channels, 2);
  expect_refusal("adsr import pad", "this is a preset");
}

TEST_F(Import, AScoreBecomesPlainNotesThatRenderToTheSameBytes) {
  const std::string plain = succeed("adsr import " ADSR_SOURCE_DIR "/docs/examples/night-bus.json");
  for (const char* const key : {"pattern", "tempo", "rest", "beat"})
    EXPECT_FALSE(holds(plain, key));
  EXPECT_TRUE(rendered(plain, 8000) ==
              rendered(read_file(ADSR_SOURCE_DIR "/docs/examples/night-bus.json"), 8000));
}

TEST_F(Import, KeepsEverySettingOfAScoresInstrumentsAndNotes) {
  nlohmann::json score =
      nlohmann::json::parse(R"({"seed": 3, "tempo": [{"at": 0, "bpm": 333}, {"at": 1, "bpm": 421}],
    "time_unit": "beats", "changes": {"wheel": [{"at": 0, "bend": 0.3}, {"at": "1/7", "bend": -2, "gain": 0.5, "over": 1}]},
    "patterns": {"p": [{"duration": "1/3", "frequency": [100.1, 377], "changes": "wheel", "velocity": 0.7},
                       {"duration": "1/3", "pitch": 61.3, "pan": 0.2, "gain": 0.6, "envelope": {"peak": 0.8},
                        "changes": [{"at": 0, "pan": -1, "over": 0.4}, {"at": 0, "gain": 2, "bend": 1}]}]},
    "notes": [{"pattern": "p", "repeat": 2, "transpose": 0.5}]})");
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    score["instruments"]["a"] = random_preset(seed);
    write("a.json", score.dump());
    EXPECT_TRUE(rendered(succeed("adsr import a.json"), 8000) == rendered(score.dump(), 8000))
        << seed;
  }
}

TEST_F(Import, AFileWithoutNotesSaysSo) {
  write("empty.mid", midi({""}));
  expect_refusal(
      "adsr render empty.mid -o a.flac && adsr import empty.mid | adsr render - -o a.wav",
      "no notes", 0);
  EXPECT_TRUE(read_sound("a.wav").samples.empty());
  EXPECT_TRUE(read("a.flac").starts_with("fLaC"));
}

// Overlapping notes, under a volume, pan or bend at every `ticks`.
std::string under_controllers(int notes, int ticks) {
  std::string played;
  std::string moved = "00 c0 50 ";
  for (int i = 0; i < notes; ++i) {
    played += fmt::format("03 90 {:x} 60 00 80 {:x} 00 ", 40 + i % 47, 40 + (i + 17) % 47);
  }
  for (int i = 0; i < 3 * notes / ticks; ++i) {
    moved += fmt::format("{:x} {} {:x} ", ticks,
                         i % 3 == 0   ? "b0 07"
                         : i % 3 == 1 ? "b0 0a"
                                      : "e0 11",
                         i * 37 % 128);
  }
  return midi({played, moved});
}

TEST_F(Import, ChangesRenderToTheSameBytesWithinNotesOrShared) {
  for (const auto& [notes, form] :
       {std::pair{60, R"("changes": [{"at")"}, {600, R"("changes": "list 1")"}}) {
    write("a.mid", under_controllers(notes, 1));
    succeed("adsr import a.mid -q -o a.json");
    EXPECT_TRUE(holds(read("a.json"), form));
    succeed(
        "set -- -q -r 4000 --encoding float32; adsr render a.mid $* -o a.wav -j 1 && adsr render "
        "a.json $* -o b.wav && cmp a.wav b.wav");
  }
}

TEST(Midi, AChannelsChangesAreStoredOnce) {
  const Score score = load(under_controllers(600, 2)).score;
  ASSERT_EQ(score.changes.size(), 1U);
  EXPECT_EQ(score.changes[0].all().levels.size() + score.changes[0].all().bends.size(), 900U);
}

TEST(Midi, ControllersMoveANoteThroughItsRelease) {
  const std::string swell =
      midi({"00 c0 50 00 b0 0b 00 00 90 45 7f 32 b0 0b 7f 32 80 45 00 14 e0 00 00 14 b0 0a 00"});
  EXPECT_EQ(rendered(swell),
            rendered(R"([{"start": 0, "end": 0.5, "gain": 0, "instrument": "parabolic", "changes":
      [{"at": 0.25, "gain": 1}, {"at": 0.6, "bend": -2}, {"at": 0.7, "pan": -1}]}])"));
}

using TableImport = Workspace;

TEST_F(TableImport, OptionsSayWhatATableDoesNot) {
  write("t.csv", "0,480,60\n960,1440,64\n");
  expect_refusal("adsr import t.csv", "--header start,end,pitch");
  const std::string command = "adsr import t.csv --header start,end,pitch";
  expect_refusal(command + " --times ticks", "ticks:480");
  expect_refusal(command + " --times ticks:480", "--tempo 120");
  EXPECT_TRUE(holds(succeed(command + " --times ticks:480 --tempo 120"),
                    R"("start": 1, "duration": 0.5, "pitch": 64)"));
  expect_refusal("adsr render pad --tempo 120 -o a.wav", "are for a table of notes");
}

TEST_F(TableImport, AdviceIsShownButFailsNoStrictCheck) {
  write("gates.csv", "start,duration\n0,0.5\n");
  for (const std::string command : {"verify gates.csv --strict", "render gates.csv -o a.wav"}) {
    const Outcome outcome = run("adsr " + command);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_TRUE(holds(outcome.err, "every note is A4"));
  }
}

}  // namespace
}  // namespace adsr::test
