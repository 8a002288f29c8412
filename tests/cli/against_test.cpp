#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

class AgainstCommand : public Workspace {
 protected:
  AgainstCommand() {
    write("p.json", R"({"attack": 0.05, "decay": 0.1, "sustain": 0.4, "release": 0.2})");
    succeed("adsr curve p.json --gate 0:0.4 -r 8000 | cut -d, -f2,6 > p.csv");
  }

  // Makes s.csv by an awk expression of the `level` and the `frame` of p.csv.
  void derive(const std::string& expression) const {
    succeed(
        "awk -F, 'NR == 1 { print; next } { level = $2; frame = NR - 2; "
        R"(printf "%s,%.9g\n", $1, )" +
        expression + " }' p.csv > s.csv");
  }

  [[nodiscard]] json result_of(const std::string& arguments, int status) const {
    const Outcome outcome = run("adsr verify --strict --format json " + arguments);
    EXPECT_EQ(outcome.status, status) << arguments << "\n" << outcome.out << outcome.err;
    json result = json::parse(outcome.out)["results"][0];
    EXPECT_EQ(result.contains("fault"), status == 1);
    return result;
  }

  [[nodiscard]] std::string cause_of(const std::string& arguments) const {
    return result_of(arguments, 1)["fault"]["cause"];
  }
};

TEST_F(AgainstCommand, AnExponentialDecayOfAnotherTimeFails) {
  const std::string envelope =
      "--attack 0.005 --sustain 0.5 --release 0.5 --curve exponential --gate 0.1:1 ";
  succeed("adsr render " + envelope + "--decay 0.5 -o a.wav");
  succeed("adsr verify --strict " + envelope + "--decay 0.5 --against a.wav");
  const json fault = result_of(envelope + "--decay 2 --against a.wav", 1)["fault"];
  EXPECT_EQ(fault["stage"], "decay");
  EXPECT_TRUE(holds(fault["cause"].get<std::string>(), "decay is too short: 500"));
}

TEST_F(AgainstCommand, ASettingThatWasNotJudgedIsAFindingThatCanBeDeniedOrAllowed) {
  write("organ.json", "{\"sustain\": 1,\n \"decay\": 0.2}");
  succeed("adsr curve organ.json -r 8000 -o organ.csv");
  const std::string command = "adsr verify organ.json --strict --against organ.csv";
  const std::string text = succeed(command);
  EXPECT_TRUE(holds(
      text, R"(WARN  organ.json: "decay" was not judged, since the signal would look the same)"));
  EXPECT_TRUE(holds(text, "(set in organ.json:2) [unjudged]\n  against organ.csv (control)"));
  const Outcome denied = run(command + " --deny unjudged --format json");
  EXPECT_EQ(denied.status, 1);
  EXPECT_EQ(json::parse(denied.out)["findings"][0]["setting"], "decay");
  EXPECT_TRUE(succeed(command + " --deny all --allow unjudged").starts_with("ok "));
  succeed("adsr verify p.json --deny unjudged --against p.csv");
}

TEST_F(AgainstCommand, AProbeJudgesTheSettingsToo) {
  succeed("adsr probe --curve -4 -o probe.json && adsr render probe.json --decay 0.07 -o take.wav");
  const std::string options = " --probe --curve -4 --level-tolerance 0.09 --against take.wav";
  EXPECT_EQ(result_of(options, 1)["fault"]["kind"], "stage-time");
  succeed("adsr render probe.json -o take.wav && adsr verify" + options);
  succeed("adsr probe --sustain 1 -o probe.json && adsr render probe.json -o take.wav");
  EXPECT_EQ(run("adsr verify --probe --sustain 1 --deny unjudged --against take.wav").status, 1);
}

TEST_F(AgainstCommand, ALogicAnalyzersEdgesAreGatesAndAHugeTableIsThinned) {
  write("edges.csv", "Time [s],Channel 0\n0,0\n0.1,1\n0.6,0\n1,1\n1.25,0\n2,0\n");
  const json notes = json::parse(succeed("adsr analyze edges.csv --format json"))["notes"];
  ASSERT_EQ(notes.size(), 2U);
  EXPECT_EQ(notes[1]["start"], 1);
  EXPECT_EQ(notes[1]["gate"], 0.25);
  EXPECT_EQ(notes[1]["poor_fit"], false);
  write("far.csv", "time,level\n0,0\n0.01,1\n0.11,0.5\n0.5,0.5\n0.8,0\n4000,0\n");
  EXPECT_TRUE(holds(run("adsr analyze far.csv -r 48000").err, "along straight lines every 1 ms"));
}

TEST_F(AgainstCommand, APluckIsNoNoteThatWasCutInItsAttack) {
  succeed("adsr curve --attack 1ms --decay 0.3 --sustain 0 --gate 0:1 -o x.csv");
  const std::string cause = cause_of("default --against x.csv");
  EXPECT_TRUE(holds(cause, "decay and sustain were never seen; give --gate"));
}

TEST_F(AgainstCommand, ADelayMustLieWithinTheSignal) {
  succeed("adsr curve percussive --gate 0:1 -o y.csv");
  for (const std::string gate : {"--gate 0:1", ""}) {
    EXPECT_TRUE(
        holds(cause_of("percussive --delay 0.25 --against y.csv " + gate),
              "delay is missing: the note would have begun 250 ms before the first sample"));
  }
}

TEST_F(AgainstCommand, ASignalMayHaveAnyGainAndRestLevel) {
  for (const auto& [rest, gain] : {std::pair{5.0, -5.0}, {0.2, 0.8}, {-1.0, 2.0}}) {
    derive(std::to_string(rest) + " + " + std::to_string(gain) + " * level");
    for (const std::string gate : {"--gate 0:0.4", ""}) {
      const json result = result_of("p.json --against s.csv " + gate, 0);
      EXPECT_NEAR(result["gain"].get<double>(), gain, 1e-6);
      EXPECT_NEAR(result["rest_level"].get<double>(), rest, 1e-6);
    }
  }
}

TEST_F(AgainstCommand, AbsoluteAllowsOnlyTheStepUp) {
  const std::string command = "p.json --absolute --gate 0:0.4 --against ";
  EXPECT_EQ(result_of(command + "p.csv", 0)["one_step_up"], false);
  succeed("tail -n +3 p.csv | cut -d, -f2 > up.csv");
  EXPECT_EQ(result_of(command + "up.csv -r 8000", 0)["one_step_up"], true);

  derive("0.99 * level");
  EXPECT_EQ(cause_of(command + "s.csv"), "it has a gain of 0.99, which --absolute does not allow");
  derive("0.01 + level");
  EXPECT_TRUE(holds(cause_of(command + "s.csv"), "a rest level of 0.01"));
  succeed("adsr curve p.json --gate 0.01:0.4 -r 8000 -o late.csv");
  EXPECT_TRUE(holds(cause_of(command + "late.csv"), "an offset of 10 ms"));
  succeed("adsr verify p.json --absolute --against late.csv");
  expect_refusal("adsr verify p.json --absolute", "needs --against");
}

TEST_F(AgainstCommand, BlockIsSuggestedAndThenPasses) {
  derive("held = frame % 32 == 0 ? level : held");
  succeed("cut -d, -f2 s.csv > held.csv; printf '0\\n%.0s' {1..64} >> held.csv");
  const std::string command = "p.json --gate 0:0.4 --against held.csv -r 8000";
  EXPECT_EQ(cause_of(command), "the level moves every 32 frames; try --block 32");
  succeed("adsr verify --block 32 " + command);
  EXPECT_TRUE(holds(cause_of(command + " --block 32 --decay 0.12"), "too short"));
  expect_refusal("adsr verify --block 0 " + command, "--block");
  expect_refusal("adsr verify p.json --block 32", "needs --against");
}

TEST_F(AgainstCommand, AStuckNoteIsTheHeadlineOfEachFormatAndIsMarkedInThePlot) {
  derive("(frame > 3000 ? 0.4 : level)");
  const std::string command = "p.json --gate 0:0.4 --against s.csv";
  const json result = result_of(command + " --plot check.svg", 1);
  EXPECT_NEAR(result["fault"]["at"].get<double>(), 0.4, 0.002);
  EXPECT_EQ(result["fault"]["stage"], "release");
  EXPECT_EQ(result["fault"]["cause"], "the note never releases");
  for (const json& stage : result["stages"]) EXPECT_EQ(stage["ok"], stage["name"] != "release");
  EXPECT_TRUE(
      holds(run("adsr verify " + command).out, "FAIL  p.json: the note never releases (at 40"));
  EXPECT_TRUE(holds(run("adsr verify --format junit " + command).out, "the note never releases"));
  EXPECT_TRUE(holds(read("check.svg"), "class=\"allowed\""));
  EXPECT_TRUE(holds(read("check.svg"), "first fault at 40"));

  succeed("adsr verify p.json --against p.csv --plot ok.svg");
  EXPECT_TRUE(holds(read("ok.svg"), "class=\"allowed\""));
  EXPECT_FALSE(holds(read("ok.svg"), "first fault"));
}

TEST_F(AgainstCommand, ChangesWithinNotesAreSaidToBeUnchecked) {
  write("swell.json", R"([{"start": 0, "end": 0.5, "changes": [{"at": 0.2, "gain": 0.5}]}])");
  succeed("adsr curve swell.json -o bare.csv");
  expect_refusal("adsr verify swell.json --against bare.csv --strict", "not checked: the changes",
                 1);
}

}  // namespace
}  // namespace adsr::test
