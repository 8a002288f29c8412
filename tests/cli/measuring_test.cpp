#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

class Measuring : public Workspace {
 protected:
  Measuring() {
    write("p.json", R"({"attack": 0.05, "decay": 0.1, "sustain": 0.4, "release": 0.2,
                        "curve": {"release": -3}})");
    succeed("adsr curve p.json --gate 0.1:0.4 -r 8000 -o p.csv");
  }
};

TEST_F(Measuring, AnalyzeReportsAsTextAndJson) {
  const std::string text = succeed("adsr analyze p.csv");
  EXPECT_TRUE(holds(text, "p.csv: a control signal at 8000 Hz, 1 note"));
  EXPECT_TRUE(holds(text, "release  200 ms      curve -3"));
  const json report = json::parse(succeed("cat p.csv | adsr analyze - --format json"));
  EXPECT_EQ(report["signal"], "control");
  const json& note = report["notes"][0];
  EXPECT_NEAR(note["start"].get<double>(), 0.1, 1e-6);
  EXPECT_NEAR(note["gate"].get<double>(), 0.4, 1e-6);
  EXPECT_EQ(note["envelope"]["sustain"], 0.4);
  EXPECT_EQ(note["envelope"]["curve"]["attack"], "linear");
  EXPECT_LT(note["rms_error"].get<double>(), 1e-6);
  EXPECT_EQ(note["unobserved"], json::array());
}

TEST_F(Measuring, ThePresetFromAnalyzeReproducesTheSignal) {
  for (const std::string options :
       {"--gate 0:0.4", "--gate 0:0.1", "--gate 0:0.4 --sustain 0", "--gate 0:0.4 --sustain 1",
        "--gate 0:0.4 --curve exponential", "--gate 0:0.4 --no-clamp --attack 0"}) {
    SCOPED_TRACE(options);
    succeed("adsr curve p.json -r 8000 -o in.csv " + options);
    const json report = json::parse(succeed("adsr analyze in.csv -o out.json --format json"));
    succeed("adsr render out.json -r 8000 -o out.wav");
    succeed("adsr verify out.json --against in.csv --strict --gate 0:" +
            report["notes"][0]["gate"].dump());
  }
}

TEST_F(Measuring, AnalyzeTellsTheKindOfAudioUnlessItIsTold) {
  succeed("adsr render p.json --gate 0:0.4 -r 8000 --channels 2 -o tone.flac");
  EXPECT_TRUE(holds(succeed("adsr analyze tone.flac"), "audio at 8000 Hz, 1 note"));
  EXPECT_TRUE(holds(succeed("adsr analyze tone.flac --channel 2"), "440 Hz"));
  EXPECT_TRUE(holds(succeed("adsr analyze tone.flac --signal control"), "a control signal"));
  expect_refusal("adsr analyze tone.flac --column 3", "no channel \"3\"");
  succeed("adsr render p.json --gate 0:0.4 -r 8000 --channels 2 -o tone.csv");
  EXPECT_TRUE(holds(succeed("adsr analyze tone.csv"), "audio at 8000 Hz, 1 note"));
}

TEST_F(Measuring, NoteChoosesThePreset) {
  write(
      "s.json",
      R"([{"start": 0, "duration": 0.3}, {"start": 1, "duration": 0.3, "envelope": {"sustain": 0.8}}])");
  succeed("adsr curve s.json -r 4000 -o s.csv");
  EXPECT_EQ(json::parse(succeed("adsr analyze s.csv -o - --note 2"))["envelope"]["sustain"], 0.8);
  expect_refusal("adsr analyze s.csv -o - --note 3", "it has 2 notes");
}

TEST_F(Measuring, PlotsShowBothCurvesAndKeepNamesAsText) {
  succeed("cp p.csv '<a&b>.csv' && adsr analyze '<a&b>.csv' --plot fit.svg");
  EXPECT_TRUE(holds(read("fit.svg"), "fitted"));
  EXPECT_TRUE(holds(read("fit.svg"), "&lt;a&amp;b&gt;.csv"));
  EXPECT_EQ(run("adsr verify p.json --attack 0.06 --against p.csv --plot check.svg").status, 1);
  EXPECT_TRUE(holds(read("check.svg"), "attack ends 80 frames early"));
}

TEST_F(Measuring, BadFilesAndOptionsAreRefused) {
  const std::string before = read("p.csv");
  for (const char* const command :
       {"adsr analyze p.csv -o p.csv", "adsr analyze p.csv --plot p.csv",
        "adsr verify p.json --against p.csv -o p.csv",
        "adsr verify p.json --against p.csv --plot p.json"}) {
    expect_refusal(command, "input");
  }
  EXPECT_EQ(read("p.csv"), before);
  expect_refusal("adsr analyze p.csv -o a.svg --plot ./a.svg", "cannot both write");
  expect_refusal("adsr analyze p.csv --plot a.png", "SVG");
  expect_refusal("adsr analyze p.csv -o none/a.json", "none/a.json", 3);
  expect_refusal("adsr verify p.json --level-tolerance 0.1", "needs --against");
  expect_refusal("adsr verify p.json pad --against p.csv", "one INPUT");
  expect_refusal("adsr verify p.json --against none.csv", "none.csv: cannot open");
  succeed("adsr render p.json -r 8000 -o a.wav && head -c 3000 a.wav > cut.wav");
  expect_refusal("adsr analyze cut.wav", "cut off");
  succeed("adsr render p.json -r 8000 --gain 0 -o silent.wav");
  expect_refusal("adsr analyze silent.wav", "silent.wav: the signal is silent");
  write("chord.json", R"([{"start": 0, "duration": 1}, {"start": 0.5, "duration": 1}])");
  expect_refusal("adsr verify chord.json --against p.csv",
                 "chord.json: two voices sound at 500 ms");
}

TEST_F(Measuring, AgainstReportsTheStagesAndTheAlignment) {
  const json report =
      json::parse(succeed("adsr verify p.json --against p.csv --gate 0:0.4 --format json"));
  const json& result = report["results"][0];
  EXPECT_EQ(result["rate"], 8000);
  EXPECT_NEAR(result["offset"].get<double>(), 0.1, 1e-9);
  ASSERT_EQ(result["stages"].size(), 4U);
  for (const json& stage : result["stages"])
    EXPECT_NEAR(stage["error_frames"].get<double>(), 0, 0.01);
}

TEST_F(Measuring, TimeTolerancesHaveUnits) {
  const std::string command = "adsr verify p.json --attack 0.051 --against p.csv --time-tolerance ";
  for (const char* const wide :
       {"1.1ms", "0.0011", "9frames", "2%", "1frame --time-tolerance 2%"}) {
    EXPECT_EQ(run(command + wide).status, 0) << wide;
  }
  for (const char* const tight : {"0.9ms", "7frames", "1.9%"})
    EXPECT_EQ(run(command + tight).status, 1) << tight;
  expect_refusal(command + "soon", "--time-tolerance");
}

TEST_F(Measuring, AScoreGivesGatesPitchesAndVelocities) {
  const auto score = [](const std::string& velocity) {
    return R"([{"start": 0, "duration": 0.3, "pitch": 72}, {"start": 0.7, "duration": 0.3, "velocity": )" +
           velocity + "}]";
  };
  write("s.json", score("0.5"));
  write("loud.json", score("0.6"));
  succeed("adsr render s.json -r 16000 -o s.wav && adsr verify s.json --against s.wav");
  succeed("adsr verify default --against s.wav");
  EXPECT_EQ(run("adsr verify loud.json --against s.wav").status, 1);
}

}  // namespace
}  // namespace adsr::test
