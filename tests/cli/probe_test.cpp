#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

class ProbeCommand : public Workspace {
 protected:
  ProbeCommand() {
    write("p.json", R"({"attack": 0.05, "decay": 0.1, "sustain": 0.4, "release": 0.2,
                        "oscillators": [{"wave": "dc"}]})");
  }

  // Makes take.csv, with a column of levels, by playing the probe on p.json with other keys.
  void play(const std::string& keys = "", const std::string& options = "") const {
    write("synth.json", R"({"preset": "p.json", "mono": true)" + keys + "}");
    succeed("adsr probe p.json -o probe.json" + options +
            " && adsr render probe.json --preset synth.json -r 8000 -o - --format csv"
            " | cut -d, -f3 > take.csv");
  }

  [[nodiscard]] Outcome verify(const std::string& options = "",
                               const std::string& file = "take.csv") const {
    return run("adsr verify p.json --probe -r 8000 --against " + file + options);
  }
};

TEST_F(ProbeCommand, WritesTheSameGatesInEveryFormat) {
  for (const char* name : {"probe.json", "probe.mid", "probe.wav", "probe.csv"})
    succeed(std::string("adsr probe p.json -r 1920 --pitch C4 --velocity 0.5 -o ") + name);
  const json notes = json::parse(read("probe.json"))["notes"];
  const json imported = json::parse(succeed("adsr import probe.mid"))["notes"];
  const std::vector<float> gate = read_sound("probe.wav").samples;
  ASSERT_EQ(notes.size(), 10U);
  ASSERT_EQ(imported.size(), notes.size());
  std::vector<float> wanted(gate.size());
  for (std::size_t i = 0; i < notes.size(); ++i) {
    for (const char* key : {"start", "duration", "pitch"})
      EXPECT_NEAR(imported[i][key].get<double>(), notes[i][key].get<double>(), 1e-12) << key;
    std::fill_n(wanted.begin() + std::lround(notes[i]["start"].get<double>() * 1920),
                std::lround(notes[i]["duration"].get<double>() * 1920), 1.0F);
  }
  EXPECT_EQ(gate, wanted);
  EXPECT_LT(gate.size(), 1920U * 4);
  EXPECT_EQ(read("probe.mid").substr(8, 6), std::string("\0\0\0\1\x03\xC0", 6));
  std::string column = "gate\n";
  for (const float value : gate) column += value == 0 ? "0\n" : "1\n";
  EXPECT_EQ(succeed("cut -d, -f3 probe.csv"), column);
  EXPECT_EQ(succeed("adsr probe p.json --pitch C4 --velocity 0.5 --format midi"),
            read("probe.mid"));
}

class ProbeOfVoices : public Workspace {
 protected:
  // Plays the probe for `preset` on a tone with other keys, and checks that.
  [[nodiscard]] Outcome verify(const std::string& preset, const std::string& keys,
                               const std::string& options) const {
    write("p.json", preset);
    write("synth.json", R"({"gain": 0.3, )" + keys + "}");
    succeed(
        "adsr probe p.json -o probe.mid && adsr render probe.mid --preset synth.json -r 12000 -o "
        "take.wav");
    return run("adsr verify p.json --probe --against take.wav" + options);
  }

  const std::string plain_ = R"({"attack": 0.05, "decay": 0.1, "release": 0.4})";
};

TEST_F(ProbeOfVoices, PolyPassesAVoiceForEachNoteAndNothingElse) {
  EXPECT_EQ(verify(plain_, R"("preset": "p.json")", "").status, 1);
  EXPECT_EQ(verify(plain_, R"("preset": "p.json")", " --poly").status, 0);
  const Outcome mono = verify(plain_, R"("preset": "p.json", "mono": true)", " --poly");
  EXPECT_EQ(mono.status, 1);
  EXPECT_TRUE(holds(
      mono.out, "retriggered early in release: FAIL: a retrigger starts from the present level"));
  expect_refusal("adsr verify p.json --poly --against take.wav", "needs --probe");
}

TEST_F(ProbeOfVoices, OneVoiceIsNotTakenForTwo) {
  // A one-pole that heads for 2 is this bend, as long as it begins at 0.
  const std::string bent =
      R"({"attack": 0.0693, "decay": 0.1, "release": 0.4, "curve": {"attack": -0.693}})";
  const std::string rest = R"(, {"to": 0.5, "time": 0.1}], "release": 0.4})";
  EXPECT_TRUE(holds(
      verify(bent,
             R"("mono": true, "envelope": {"stages": [{"to": 1, "aim": 2, "tau": 0.1})" + rest, "")
          .out,
      "on retrigger: a retrigger starts from the present level, and rises at the attack's own "
      "rate"));
  // This one begins by heading for 0.2. That is no habit, but lies between the difference and the
  // sum of two voices.
  const Outcome unusual = verify(
      R"({"attack": 0.0693, "decay": 0.1, "release": 0.4})",
      R"("mono": true, "envelope": {"stages": [{"to": 0.2, "time": 0.01386}, {"to": 1, "time": 0.05544})" +
          rest,
      " --poly");
  EXPECT_EQ(unusual.status, 1);
  EXPECT_TRUE(holds(unusual.out, "on retrigger: none of the usual ways"));
}

TEST_F(ProbeCommand, EveryBuiltInPresetPassesItsOwnProbe) {
  EXPECT_EQ(succeed("for file in $(adsr presets | cut -d' ' -f1); do "
                    "adsr probe -q \"$file\" | adsr curve - -r 1920 |"
                    "adsr verify \"$file\" --strict --probe --allow unjudged --against - | cut "
                    "-c1-2 | head -n 1; "
                    "done | sort -u"),
            "ok\n");
}

TEST_F(ProbeCommand, ReportsEachCaseAndTheHabits) {
  play(R"(, "retrigger": "zero")");
  const Outcome outcome = verify(" --plot fault.svg");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(
      holds(outcome.out, "FAIL  p.json: retriggered early in release: a retrigger starts from 0"));
  EXPECT_TRUE(holds(outcome.out, "\n  released in attack: ok\n"));
  EXPECT_TRUE(holds(outcome.out, "\n  on retrigger: a retrigger starts from 0 (\"zero\")\n"));
  EXPECT_TRUE(holds(outcome.out, "the same settings pass with --like bbx or faust-adsr"));
  EXPECT_TRUE(holds(read("fault.svg"), "a retrigger starts from 0"));
  const json result = json::parse(verify(" --format json").out)["results"][0];
  const json& cases = result["probe"]["cases"];
  ASSERT_EQ(cases.size(), 8U);
  EXPECT_EQ(std::ranges::count(cases, json(false), [](const json& each) { return each["ok"]; }), 2);
  EXPECT_EQ(cases[5]["fault"], result["fault"]);
  EXPECT_NEAR(result["fault"]["at"].get<double>(), cases[5]["gates"][1]["start"].get<double>(),
              1e-3);
  EXPECT_EQ(verify(" --like bbx").status, 0);
}

TEST_F(ProbeCommand, NamesAHabitThatSpillsIntoTheNextCase) {
  play(R"(, "early_release": "finish")");
  const std::string report = verify().out;
  EXPECT_TRUE(holds(
      report, "released as attack ends: FAIL: not judged, since the case before still sounds"));
  EXPECT_TRUE(holds(report, "on early release: the release waits for the stages to end"));
  EXPECT_TRUE(holds(report, "retriggered early in release: ok"));
}

TEST_F(ProbeCommand, AVoiceForEachNotePassesOnlyInADialectThatHasThem) {
  succeed(
      "adsr probe p.json -o probe.mid && adsr render probe.mid --preset p.json -r 8000 "
      "--encoding float32 -o take.wav");
  const Outcome plain = verify("", "take.wav");
  EXPECT_EQ(plain.status, 1);
  EXPECT_TRUE(holds(plain.out, "on retrigger: each note has its own voice"));
  EXPECT_EQ(verify(" --like csound-madsr", "take.wav").status, 0);
  play(R"(, "retrigger": "zero")");
  EXPECT_EQ(verify(" --like csound-madsr").status, 1);
}

TEST_F(ProbeCommand, TakesARecordingThatStartsEarlyOrLate) {
  play();
  succeed(
      "(yes 0 | head -n 12345; tail -n +2 take.csv) > early.csv; tail -n +302 take.csv > late.csv;"
      "tail -n +602 take.csv > cut.csv; head -n 9000 take.csv > short.csv");
  EXPECT_TRUE(holds(
      verify("", "early.csv").out,
      "ok    p.json: checked 8 cases at 8000 Hz, against early.csv (control): offset 1.543 s"));
  EXPECT_EQ(verify("", "late.csv").status, 0);
  EXPECT_EQ(verify(" --absolute", "late.csv").status, 1);
  EXPECT_TRUE(
      holds(verify("", "cut.csv").out,
            "held: FAIL: the recording begins 25 ms after this case does (at 0 s, in idle)\n"
            "  released in attack: ok"));
  EXPECT_TRUE(
      holds(verify("", "short.csv").out, "very short: FAIL: the recording ends before this case"));
}

TEST_F(ProbeCommand, NamesANoteThatIsMissing) {
  const auto report_without = [this](std::size_t note) {
    json score = json::parse(succeed("adsr probe p.json"));
    score["notes"][note]["gain"] = 0;
    write("less.json", score.dump());
    return run("adsr render less.json -o take.wav && adsr verify p.json --probe --against take.wav")
        .out;
  };
  const std::string report = report_without(0);
  EXPECT_TRUE(holds(report, "held: FAIL: the note is missing"));
  EXPECT_TRUE(holds(report, "released in attack: ok"));
  EXPECT_TRUE(holds(report_without(9), "very short: FAIL: the note is missing"));
}

TEST_F(ProbeCommand, LeavesRoomForAReleaseFromANoteOffThatSlipped) {
  write("p.json", R"({"attack": 0.003, "decay": 0.001, "sustain": 0, "release": 0.4})");
  json score = json::parse(succeed("adsr probe p.json"));
  json& duration = score["notes"][4]["duration"];
  duration = duration.get<double>() - 0.0008;
  write("early.json", score.dump());
  succeed("adsr curve early.json -o early.csv");
  const std::string command = "adsr verify p.json --probe --against early.csv";
  EXPECT_EQ(run(command).status, 1);
  succeed(command + " --time-tolerance 2ms");
}

TEST_F(ProbeCommand, NoOffsetHidesAHabitInTheTolerancesOfALowTone) {
  const std::string keys = R"({"attack": 0.039, "decay": 0.05, "sustain": 0, "release": 0.118,
      "curve": {"attack": -1.52, "decay": -1.29, "release": -2.36}, "mono": true, )";
  write("p.json", keys + R"("retrigger": "zero"})");
  write("synth.json", keys + R"("oscillators": [{"wave": "saw"}], "gain": 0.5})");
  succeed("adsr probe p.json --pitch 238.3Hz | adsr render - --preset synth.json -o take.wav");
  const Outcome outcome = run("adsr verify p.json --probe --against take.wav");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(holds(outcome.out, "on retrigger: a retrigger starts from the present level"));
}

TEST_F(ProbeCommand, AllCasesShareOneGainAndOneOffset) {
  play();
  // From within the silence before the third case.
  const std::string from = std::to_string(
      std::lround(json::parse(read("probe.json"))["notes"][2]["start"].get<double>() * 8000) - 200);
  succeed("awk 'NR > " + from + " { $1 *= 0.9 } 1' take.csv > quieter.csv; awk 'NR == " + from +
          " { for (i = 0; i < 6; ++i) print 0 } 1' take.csv > later.csv");
  EXPECT_EQ(verify("", "quieter.csv").status, 1);
  EXPECT_EQ(verify("", "later.csv").status, 1);
  EXPECT_EQ(verify(" --time-tolerance 1ms", "later.csv").status, 0);
}

TEST_F(ProbeCommand, RefusesWhatItCannotProbe) {
  write("score.json", R"([{"start": 0, "duration": 1}])");
  expect_refusal("adsr probe score.json", "score.json: a probe is for a preset");
  expect_refusal("adsr probe pad -o probe.flac", "as .json, .mid, .wav or .csv");
  expect_refusal("adsr probe pad --pitch 450Hz -o probe.mid", "whole keys");
  expect_refusal("adsr probe pad -r 100 -o probe.wav", "give --rate 1920 or more");
  expect_refusal("adsr probe pad --envelope pitch", "no pitch envelope");
  expect_refusal("adsr probe pad --gate 0:1", "--gate");
  expect_refusal("adsr probe p.json -o p.json", "p.json");
  expect_refusal("echo '{\"peak\": 0}' | adsr probe -", "never leaves 0");
  expect_refusal("adsr verify pad --probe", "--probe needs --against");
  expect_refusal("adsr verify pad --probe --against p.json --gate 0:1", "leave out --gate");
  EXPECT_EQ(files(), (std::vector<std::string>{"p.json", "score.json"}));
}

}  // namespace
}  // namespace adsr::test
