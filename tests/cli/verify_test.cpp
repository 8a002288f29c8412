#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Verify = Workspace;

TEST_F(Verify, ReportsEachStageAsJson) {
  const auto report = nlohmann::json::parse(succeed("adsr verify organ --format json"));
  EXPECT_EQ(report["ok"], true);
  ASSERT_EQ(report["results"].size(), 3U);
  EXPECT_EQ(report["results"][2]["rate"], 96000);
  const auto& stages = report["results"][0]["stages"];
  EXPECT_EQ(stages[0]["name"], "attack");
  EXPECT_NEAR(stages[0]["measured"].get<double>(), 0.001, 1e-8);
  EXPECT_TRUE(stages[1]["measured"].is_null() && stages[1]["error_frames"].is_null());
}

TEST_F(Verify, TriesEveryCaseBothEndsOfRangesAndEveryEnvelope) {
  const std::string table = succeed("adsr verify wander kick brass -v -r 1000");
  for (const char* part : {"held, lowest draw", "held, highest draw", "released in decay",
                           "released as attack ends", "one frame long", "retriggered in release",
                           "retriggered while held", "pitch envelope", "filter envelope"}) {
    EXPECT_TRUE(holds(table, part));
  }
}

TEST_F(Verify, SaysThatItFailedWhenTheReportGoesToAFile) {
  write("loud.json", R"({"gain": 2})");
  EXPECT_TRUE(holds(run("adsr verify loud.json --deny all -o r.xml").err, "r.xml has the details"));
  EXPECT_EQ(run("adsr verify loud.json -o r.xml").err, "");
}

TEST_F(Verify, SharedChangesThatNoNoteUsesGetAWarningThatDoesNotFail) {
  const auto verify_with = [this](const std::string& note) {
    write("s.json",
          R"({"changes": {"fade": [{"at": 0, "gain": 0, "over": 1}]}, "notes": [)" + note + "]}");
    return run("adsr verify s.json --strict");
  };
  const auto unused = verify_with(R"({"duration": 1})");
  EXPECT_TRUE(holds(unused.err, "s.json:1:2: changes: no note uses these lists"));
  EXPECT_EQ(unused.status, 0);
  EXPECT_EQ(verify_with(R"({"duration": 1, "changes": "fade"})").err, "");
}

TEST_F(Verify, EachKindOfExpectationCanFail) {
  for (const auto& [met, missed] : std::vector<std::pair<std::string, std::string>>{
           {R"({"at": 0.01001, "level": [0.99995, 0.99995]})",
            R"({"at": 0.01001, "level": [0.99996, 1]})"},
           {R"({"stage": "decay", "time": [0.04, 0.04], "gate": 0.05})",
            R"({"stage": "decay", "time": [0.1, 0.1], "gate": 0.05})"},
           {R"({"stage": "Release", "time": [0.3, 0.3]})",
            R"({"stage": "relase", "time": [0, 9]})"},
           {R"({"peak": ["-6.1dB", 0.5], "velocity": 0.5})", R"({"peak": ["-6.1dB", 0.5]})"},
           {R"({"peak": [0.99, 1]})", R"({"peak": [0.99, 1], "pitch": "C1"})"},
           {R"({"length": [0.91, "910ms"]})", R"({"length": [0.91, 0.91], "gate": 0.5})"},
           {R"({"length": [3.3, 3.3], "gates": [[2, 1], [0, "1s"]]})",
            R"({"length": [0, 3], "gates": [[2, 1], [0, 1]]})"},
           {R"({"at": 2.005, "level": [0.5, 0.5], "gates": [[0, 1], [2, 1]]})",
            R"({"at": 2.005, "level": [0.5, 0.5], "gates": [[0, 3], [2, 1]]})"},
           {R"({"max_step": 0.0023})", R"({"max_step": 0.0022})"}}) {
    write("met.json", R"({"expect": [)" + met + "]}");
    write("missed.json", R"({"expect": [)" + missed + "]}");
    succeed("adsr verify met.json");
    const Outcome outcome = run("adsr verify missed.json");
    EXPECT_EQ(outcome.status, 1) << missed;
    EXPECT_TRUE(outcome.out.starts_with("FAIL  missed.json: expected ")) << outcome.out;
  }
}

TEST_F(Verify, EachUnmetExpectationIsOneLine) {
  write("a.json", R"({"retrigger": "zero", "attack": {"key": [0.01, 0.02]}, "expect": [
      {"max_step": 0.01},
      {"max_step": 0.01, "gates": [[0, 1], [0.5, 1]], "pitch": 0},
      {"max_step": 0.002}]})");
  const std::string report = run("adsr verify a.json").out;
  EXPECT_TRUE(report.starts_with(
      "FAIL  a.json: expected a max_step of 0.01, under 2 gates, key 0; found a step of 0.5 at 500 "
      "ms (a.json:3)\n"
      "FAIL  a.json: expected a max_step of 0.002, key 0, at 44100 Hz; found a step of 0.00226"))
      << report;
  EXPECT_EQ(std::ranges::count(report, '\n'), 2);
  const Outcome brief = run("adsr verify --attack 1e-6 --no-clamp");
  EXPECT_EQ(
      brief.err,
      "warning: default: attack (0.001 ms) is shorter than a frame at 44100, 48000, 96000 Hz\n");
}

TEST_F(Verify, ExpectationsSeeTheOtherEnvelopesAndTheEndOfTheSound) {
  write(
      "a.json",
      R"({"gain": {"random": [0.1, 0.2]}, "decay": "25ms", "sustain": 0, "early_release": "finish",
      "filter": {"cutoff": 9000, "octaves": 1, "envelope": {"decay": 2, "release": 1}},
      "pitch": {"semitones": 1, "envelope": {"attack": {"velocity": [0.02, 0.04]}}},
      "expect": [{"length": ["35ms", "35ms"]}, {"peak": [0.09, 0.2]},
                 {"envelope": "filter", "stage": "decay", "time": [2, 2]},
                 {"envelope": "filter", "stage": "release", "time": [1, 1]},
                 {"envelope": "pitch", "at": 0.03, "level": [1, 1], "velocity": 0.5, "gate": 0.001}]})");
  succeed("adsr verify a.json");
  EXPECT_TRUE(holds(succeed("adsr convert a.json --to juce | adsr verify - -r 48000"),
                    "and 6 expectations"));
  for (const char* const edit :
       {"s/0.09/0.11/", R"(s/"decay": 2/"decay": 1/)", R"(s/, "velocity": 0.5//)"})
    EXPECT_EQ(run(std::string("sed '") + edit + "' a.json | adsr verify -").status, 1) << edit;
  for (const auto& [entry, message] : std::vector<std::pair<std::string, std::string>>{
           {R"("envelope": "filter", "max_step": 1)",
            "expect[0].envelope: this instrument has no filter envelope"},
           {R"("envelope": "pitch", "peak": [0, 1])", "describe the sound"},
           {R"("peak": [-6, -3])", "for decibels, write -6dB"},
           {R"("peak": [0, 1], "length": [0, 1])", "not both"},
           {R"("max_step": 1, "gate": 1, "gates": [[0, 1]])", "not both"},
           {R"("max_step": 1, "gates": [0, 1])",
            "expect[0].gates[0]: expected [start, duration]"}}) {
    write("b.json", R"({"expect": [{)" + entry + "}]}");
    expect_refusal("adsr verify b.json", message);
  }
}

TEST_F(Verify, TheSuggestedCommandReproducesTheTable) {
  write("it's.json", "{}");
  const std::string first =
      succeed("adsr verify it*.json --attack 20ms -v -r 8000 | head -n 8 | tail -n 5");
  EXPECT_EQ(succeed(first.substr(first.find("reproduce: ") + 11,
                                 first.size() - first.find("reproduce: ") - 12) +
                    " | head -n 8 | tail -n 5"),
            first);
}

TEST_F(Verify, AGivenVelocityFixesItsRanges) {
  write(
      "a.json",
      R"({"sustain": {"velocity": [0, 1]}, "expect": [{"at": 0.5, "level": [0.4, 0.6], "gate": 0.75}]})");
  succeed("adsr verify a.json -r 8000 --velocity 0.5");
  const Outcome both_ends = run("adsr verify a.json -r 8000");
  EXPECT_EQ(both_ends.status, 1);
  EXPECT_TRUE(holds(both_ends.out, "under a gate of 750 ms, velocity 1; found 1 (a.json:1)"));
}

TEST_F(Verify, TheReportsExtensionChoosesItsFormat) {
  succeed(
      "adsr verify organ -r 8000 -o a.xml && adsr verify organ -r 8000 -o a.json && adsr verify "
      "organ -r 8000 --format text -o b.json");
  EXPECT_TRUE(read("a.xml").starts_with("<?xml"));
  EXPECT_TRUE(read("a.json").starts_with("{"));
  EXPECT_TRUE(read("b.json").starts_with("ok"));
}

TEST_F(Verify, StrictFailsOnWarnings) {
  expect_refusal("adsr verify --attack 1e-5 -r 8000", "clamped", 0);
  expect_refusal("adsr verify --attack 1e-5 -r 8000 --strict", "clamped", 1);
  expect_refusal("adsr verify --attack 1e-5 -r 8000 --no-clamp --strict",
                 "shorter than a frame at 8000 Hz", 1);
}

TEST_F(Verify, AnUnreadableFileHidesNoOther) {
  write("p/a.json", "{");
  write("p/deep/b.json",
        R"([{"start": 1, "duration": 0.2, "instrument": "kick"}, {"start": 0, "duration": 0.1}])");
  write("p/<c&>\x1b.json", R"({"expect": [{"max_step": 0}]})");
  write("p/notes.txt", "not a preset");
  const Outcome text = run("adsr verify p -r 8000");
  EXPECT_EQ(text.status, 2);
  for (const char* part :
       {"ERROR p/a.json:1:2", "ok    p/deep/b.json: checked 10 stages", "FAIL  p/<c&>\\x1b.json"})
    EXPECT_TRUE(holds(text.out, part));
  const std::string junit = run("adsr verify p -r 8000 --format junit").out;
  EXPECT_TRUE(holds(junit, R"(tests="3" failures="1" errors="1")"));
  EXPECT_TRUE(holds(junit, R"(classname="p/&lt;c&amp;&gt;\x1b.json")"));
  expect_refusal("mkdir empty; adsr verify empty", "nothing to check");
}

}  // namespace
}  // namespace adsr::test
