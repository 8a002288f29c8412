#include <fmt/format.h>

#include <algorithm>

#include "adsr/envelope/dialect.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using DialectCommands = Workspace;

TEST_F(DialectCommands, ListAndExplain) {
  EXPECT_EQ(std::ranges::count(succeed("adsr dialects"), '\n'), Dialect::all().size());
  const std::string text = succeed("adsr dialects DaisySP");
  EXPECT_TRUE(holds(text, "with time constant D"));
  EXPECT_TRUE(holds(text, "at the same rate"));
  EXPECT_TRUE(holds(succeed("adsr dialects tonejs"), "takes the full time R"));
  EXPECT_TRUE(holds(succeed("adsr dialects sfizz"), "decay 0 or at least 6 ms"));
  expect_refusal("adsr dialects supercolider", R"(did you mean "supercollider"?)");
}

TEST_F(DialectCommands, LikeNeedsNoInputAndRefusesWhatItCannotDo) {
  EXPECT_TRUE(holds(succeed("adsr curve --like vcv --rate 100"), "attack,0.758"));
  EXPECT_EQ(succeed(R"(echo '{"like": "vcv"}' | adsr curve - --like none)"),
            succeed("adsr curve default"));
  succeed("adsr verify pad --like tonejs --strict");
  expect_refusal("adsr curve --like vcv --curve -4", R"("like" takes no "curve")");
  expect_refusal("adsr render --like vcv,juce -o a.wav", "only plot and curve take several");
  expect_refusal("adsr curve tremolo --like vcv", "--like cannot change an envelope");
  expect_refusal("adsr verify --like csound-madsr --attack 0 --strict", "silent for an attack of 0",
                 1);
}

TEST_F(DialectCommands, AToneShowsAWrongTimeConstant) {
  const std::string settings =
      " --like vcv --attack 0.05 --sustain 0.6 --gate 0.1:0.03 --gate 0.2:1";
  succeed("adsr render --decay 0.1 --release 0.1 -o a.wav" + settings);
  const std::string verify = "adsr verify --against a.wav" + settings;
  succeed(verify + " --decay 0.1 --release 0.1 --strict");
  EXPECT_TRUE(holds(run(verify + " --decay 0.1 --release 0.125").out,
                    "release is too short: it is set to 100 ms"));
  expect_refusal(verify + " --decay 0.115 --release 0.1 --strict",
                 "decay has a time constant that is 13% too short", 1);
}

TEST_F(DialectCommands, ExpectCountsAStageOfSeveralPartsWhole) {
  write("a.json",
        R"({"like": "tonejs", "decay": 0.2, "expect": [{"stage": "decay", "time": [0.2, 0.2]}]})");
  succeed("adsr verify a.json");
}

TEST_F(DialectCommands, PlotOverlaysThemUnderOneGate) {
  const std::string svg =
      succeed(R"(echo '{"decay": 0.2}' | adsr plot - --like juce,vcv,stk -o -)");
  EXPECT_TRUE(holds(svg, ">juce, stk<"));
  EXPECT_TRUE(holds(svg, ">vcv<"));
  const std::string text = succeed("adsr plot --like all");
  for (const Dialect like : Dialect::all()) EXPECT_TRUE(holds(text, like.name()));
  EXPECT_EQ(
      succeed("adsr plot --like juce,bbx,vcv --attack 1 --decay 1 --gate 0:9.191759469228055"),
      succeed("adsr plot --like juce,bbx,vcv --attack 1 --decay 1"));
  expect_refusal(R"(echo '[{"start": 0, "duration": 1}]' | adsr plot - --like juce,vcv)",
                 "this is a score");
}

TEST_F(DialectCommands, ConvertWritesAPresetThatStandsAlone) {
  write("base.json", R"({"preset": "brass", "like": "juce", "mono": true})");
  write("patch.json", R"({"preset": "base.json", "name": "mine"})");
  const Outcome outcome = run("mkdir out && adsr convert patch.json --to stk -o out/new.json");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "patch.json: the curves are the same, 0 apart\n");
  EXPECT_TRUE(holds(read("out/new.json"), R"("like": "stk", "attack": 0.05,)"));
  succeed(
      "adsr render patch.json -o a.wav && adsr render out/new.json -o b.wav && cmp a.wav b.wav");
}

TEST_F(DialectCommands, ConvertSaysWhereNothingComesClose) {
  const Outcome outcome = run("adsr convert --like juce --attack 0.5 --to csound-mxadsr");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_TRUE(holds(outcome.err, "in attack; RMS"));
  EXPECT_TRUE(holds(outcome.err, "warning: default: no settings of csound-mxadsr come close"));
  write("a.json", "{}");
  expect_refusal("adsr convert a.json", "give --to NAME");
  expect_refusal("adsr convert a.json --to juce -o a.json", "a.json");
  expect_refusal("echo '[]' | adsr convert - --to juce", "this is a score");
  expect_refusal("adsr convert tremolo --gate 0:80000 --to juce", "shorter gates");
}

TEST_F(DialectCommands, ConvertKeepsToTheProgramsRanges) {
  for (const std::string like : {"soundfont", "fluidsynth", "sfizz", "liquidsfz", "tonejs"}) {
    for (const std::string settings :
         {"--decay 10 --sustain 0.9", "--attack 0 --decay 0 --release 0 --no-clamp",
          "--attack 200 --hold 30 --release 300 --no-clamp"}) {
      succeed(fmt::format("adsr convert {} --to {} -o p.json", settings, like));
      EXPECT_EQ(run("adsr curve p.json -r 1 -o p.csv").err, "") << like << " " << settings;
    }
  }
  EXPECT_TRUE(
      holds(succeed("adsr convert --decay 10 --sustain 0.9 --to soundfont"), R"("decay": 101.6)"));
}

TEST_F(DialectCommands, LikeWarnsOutsideTheProgramsRanges) {
  for (const auto& [options, warning] :
       {std::pair{"soundfont --decay 1110", "decay 1110 s is clamped to 101.6 s, as in soundfont"},
        {"fluidsynth --attack 0.1ms", "attack 0.0001 s is clamped to 0.0009765625 s"},
        {"fluidsynth --hold 20", "hold 20 s is clamped to 17.96 s"},
        {"sfizz --release 101", "a release of at most 100 s"},
        {"tonejs --release 0", "Tone.js stays at the sustain level if the gate ends"}}) {
    EXPECT_TRUE(holds(run(std::string("adsr curve -r 1 --like ") + options).err, warning));
  }
}

}  // namespace
}  // namespace adsr::test
