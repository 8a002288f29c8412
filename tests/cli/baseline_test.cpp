#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

class Baselines : public Workspace {
 protected:
  static constexpr const char* kCheck = "adsr verify p -r 8000 --baseline p/baseline.json";

  Baselines() {
    write("p/base/pad.json", "{\"gain\": 0.2,\n \"release\": 1.5}");
    write("p/warm.json", R"({"preset": "base/pad.json", "filter": {"cutoff": 700}})");
    update();
  }

  std::string update() { return succeed(std::string(kCheck) + " --update"); }

  void expect_change(std::string_view line) const {
    const Outcome outcome = run(kCheck);
    EXPECT_EQ(outcome.status, 1) << outcome.err;
    EXPECT_TRUE(holds(outcome.out, line));
  }
};

TEST_F(Baselines, AChangeInAParentNamesTheSettingAndItsLine) {
  EXPECT_TRUE(holds(succeed(kCheck), "Checked 2 inputs: 2 clean."));
  write("p/base/pad.json", "{\"gain\": 0.2,\n \"release\": \"150ms\"}");
  expect_change("p/warm.json: release 1.5 s -> 0.15 s (set in p/base/pad.json:2) [changed]\n");
  EXPECT_EQ(run(std::string(kCheck) + " --allow all").status, 1);
  EXPECT_TRUE(holds(update(), "Wrote p/baseline.json: 0 new, 2 changed, 0 removed."));
  succeed(kCheck);
}

TEST_F(Baselines, SettingsThatComeAndGoAreChanges) {
  write("p/warm.json", R"({"preset": "base/pad.json", "hold": "60ms", "pan": {"key": [-1, 1]}})");
  for (const char* const line : {"hold 0 s -> 0.06 s", R"(pan 0 -> {"key": [-1, 1]})",
                                 "filter.cutoff 700 Hz -> none (p/warm.json:1)"})
    expect_change(line);
}

TEST_F(Baselines, NewAndGoneInputsAreChanges) {
  succeed("mv p/warm.json p/cold.json");
  expect_change("p/cold.json: it is new");
  expect_change("p/warm.json: it is in the baseline, but the file is gone (p/baseline.json:");
  succeed("adsr verify p/base -r 8000 --baseline p/baseline.json");
  EXPECT_TRUE(holds(update(), "1 new, 0 changed, 1 removed"));
  succeed(kCheck);
}

TEST_F(Baselines, UpdatingSomeInputsKeepsTheOthers) {
  const std::string before = read("p/baseline.json");
  succeed("adsr verify p/warm.json -r 8000 --baseline p/baseline.json --update");
  EXPECT_EQ(read("p/baseline.json"), before);
}

TEST_F(Baselines, PathsAreRelativeToTheFileAndOptionsDoNotMatter) {
  succeed(
      "mv p moved && ln -s moved link && cd moved/base && adsr verify .. -r 8000 --baseline "
      "../baseline.json");
  succeed(
      "adsr verify \"$PWD\"/link/ -r 9000 --pitch C3 --velocity 0.5 --seed 3 --gate 0:1 "
      "--baseline ./moved/baseline.json");
  succeed("adsr verify moved/*.json -r 8000 --baseline moved/baseline.json");
  EXPECT_TRUE(holds(succeed("adsr verify moved -r 8000"), "2 clean. Skipped 1 other file."));
  expect_refusal("adsr render moved/baseline.json -o a.wav", "this is a baseline");
}

TEST_F(Baselines, BuiltInPresetsAreRecordedByName) {
  succeed("adsr verify pad -r 8000 --baseline p/baseline.json --update");
  succeed(kCheck);
  EXPECT_TRUE(holds(run("adsr verify pad -r 8000 --baseline p/baseline.json --attack 1").out,
                    "pad: attack 0.5 s -> 1 s"));
}

TEST_F(Baselines, TheSameSettingsWithAnotherSoundAreAChange) {
  json baseline = json::parse(read("p/baseline.json"));
  json& sound = baseline["inputs"]["warm.json"]["sound"];
  sound["peak_db"] = sound["peak_db"].get<double>() + 0.05;
  write("p/baseline.json", "\xEF\xBB\xBF" + baseline.dump(4));
  succeed(kCheck);
  sound["rms_db"] = sound["rms_db"].get<double>() + 0.3;
  sound["length"] = 2;
  write("p/baseline.json", baseline.dump());
  expect_change("p/warm.json: RMS level");
  expect_change("length 2.0000 s -> 2.1100 s, although the settings are the same");
}

TEST_F(Baselines, ADamagedFileGetsItsPlaceAndIsLeftAlone) {
  const std::string sound = read("p/baseline.json");
  for (const auto& [edit, message] : std::vector<std::pair<std::string, std::string>>{
           {R"(6i<<<<<<< HEAD)", "p/baseline.json:6:1: not valid JSON: a merge conflict"},
           {R"(7p)", "p/baseline.json:8:9: inputs.base/pad.json.settings.attack: repeated key"},
           {R"(s/warm.json/base\/pad.json/)", "repeated key; it is also at p/baseline.json:5:5"},
           {R"(7s/0.01/"soon"/)",
            "p/baseline.json:7:19: inputs.base/pad.json.settings.attack: expected"},
           {R"(7s/attack/atack/)",
            "p/baseline.json:7:9: inputs.base/pad.json.settings.atack: there is no such"},
           {R"(s/"sound"/"_sound"/)", R"(the key "sound" is missing)"},
           {R"(s/"version": 1/"version": 2/)",
            "p/baseline.json:3:14: version: format version 2 is newer"},
           {R"(/"version"/d)", R"(the key "version" is missing)"},
           {R"(10,$d)", "p/baseline.json:9:"},
           {R"(2d)", "p/baseline.json:1:1: this is not a baseline"}}) {
    write("p/baseline.json", sound);
    succeed("sed -i '" + edit + "' p/baseline.json");
    const std::string damaged = read("p/baseline.json");
    expect_refusal(kCheck, message);
    expect_refusal(std::string(kCheck) + " --update", message);
    EXPECT_EQ(read("p/baseline.json"), damaged);
  }
}

TEST_F(Baselines, AnUpdateIsWholeOrNothing) {
  const std::string before = read("p/baseline.json");
  write("p/new.json", "{}");
  expect_refusal("(ulimit -f 0; " + std::string(kCheck) + " --update 2>&1) | cat >&2",
                 "cannot write", 3);
  write("p/typo.json", R"({"atack": 1})");
  expect_refusal(std::string(kCheck) + " --update", "p/baseline.json: not updated");
  EXPECT_EQ(read("p/baseline.json"), before);
  EXPECT_EQ(succeed("ls -A p"), "base\nbaseline.json\nnew.json\ntypo.json\nwarm.json\n");
}

TEST_F(Baselines, BadUsageIsRefused) {
  expect_refusal("adsr verify p --baseline none.json", "none.json: there is no such baseline");
  expect_refusal("adsr verify p --baseline ''", "empty");
  expect_refusal("adsr verify p --update", "--update needs --baseline");
  expect_refusal("adsr verify p --baseline p/warm.json --update", "this is not a baseline");
  expect_refusal("adsr verify p --baseline b.json --update -o ./b.json",
                 "would overwrite the baseline");
  expect_refusal("adsr verify p --allow changed", "cannot be allowed");
  expect_refusal("echo {} | adsr verify - --baseline p/baseline.json", "standard input has none");
  expect_refusal("adsr verify p/baseline.json --baseline p/baseline.json", "nothing to check");
  expect_refusal("adsr verify --preset p/baseline.json --baseline p/baseline.json",
                 "p/baseline.json: nothing to check");
}

constexpr std::string_view kSong =
    R"({"seed": 7, "instruments": {"Lead": {"preset": "brass", "mono": true}},
 "changes": {"wheel": [{"at": 1.2, "bend": 1}]},
 "notes": [{"start": 0, "duration": 0.5, "pitch": "A4", "velocity": 0.5, "pan": 0.5},
           {"start": 1, "duration": 0.5, "pitch": 60, "changes": "wheel", "envelope": {"release": 0.4}},
           {"start": 2, "duration": 0.25, "instrument": "pluck", "changes": [{"at": 0.1, "gain": 0.5}]}]})";

TEST_F(Baselines, AScoreMayBeRespelledButNotAltered) {
  write("p/song.json", kSong);
  update();
  write("p/song.json", R"({"tempo": 120, "time_unit": "beats", "velocity_scale": 100, "seed": 7,
    "instruments": {"lead": {"preset": "brass", "mono": true}, "unused": "pad"}, "notes": [
    {"start": 4, "end": 4.5, "instrument": "pluck", "changes": [{"at": "100ms", "gain": "-6.0206dB"}]},
    {"start": 2, "duration": 1, "pitch": "C4", "instrument": "lead", "pan": 0,
     "changes": [{"at": 0.4, "bend": 1}], "envelope": {"release": "400ms", "attack": 0.05}},
    {"start": 0, "duration": 1, "frequency": 440, "velocity": 50, "pan": 0.5, "gain": 1, "instrument": "lead"}]})");
  succeed(kCheck);
  for (const char* const edit :
       {R"(s/"start": 2/"start": 2.001/)", "s/0.25/0.26/", "s/A4/A#4/",
        R"(s/city": 0.5/city": 0.51/)", R"(s/pan": 0.5/pan": -0.5/)", "s/0.4}/0.41}/", "s/1.2/1.3/",
        R"(s/bend": 1/bend": 2/)", R"(s/gain": 0.5/gain": 0.6/)", "s/pluck/piano/"}) {
    write("p/song.json", kSong);
    succeed(std::string("sed -i '") + edit + "' p/song.json");
    SCOPED_TRACE(edit);
    expect_change("its notes differ");
  }
  write("p/song.json", kSong);
  succeed("sed -i 's/7/8/; s/true/false/' p/song.json");
  expect_change("seed 7 -> 8 (set in p/song.json:1)");
  expect_change(R"(instrument "Lead": mono true -> false (set in p/song.json:1))");
}

// Never rewrite this text: it stands for the baselines that users have committed.
TEST_F(Baselines, OneOfFormatVersion1StillHolds) {
  write("p/song.json", kSong);
  write("p/baseline.json", R"(
    {"format":"adsr baseline", "version":1,
    "inputs":{"base/pad.json":{"settings":{"attack":0.01, "decay":0.1, "sustain":0.5,
    "release":1.5, "wave":"sine", "gain":0.2}, "sound":{"peak_db":-14.01, "rms_db":-25.3,
    "length":2.11}}, "song.json":{"settings":{"seed":"7"}, "instruments":{"lead":{"attack":0.05,
    "decay":0.1, "sustain":0.8, "release":0.2, "wave":"saw", "filter.cutoff":450,
    "filter.q":1.1, "filter.octaves":{"velocity":[1.5,3]}, "filter.envelope.attack":0.07,
    "filter.envelope.decay":0.2, "filter.envelope.sustain":0.7, "filter.envelope.release":0.2,
    "gain":0.25, "mono":true, "notes":"2 notes, checksum 925b49398807"},
    "pluck":{"attack":0.001, "decay":0.1, "sustain":0, "release":0.2, "wave":"saw",
    "filter.cutoff":{"key":[300,1200]}, "filter.octaves":{"velocity":[1.5,3.5]},
    "filter.envelope.attack":0.001, "filter.envelope.decay":0.1, "filter.envelope.sustain":0,
    "filter.envelope.curve.attack":-3, "filter.envelope.curve.decay":-3,
    "filter.envelope.release":0.2, "filter.envelope.curve.release":-3, "gain":0.4,
    "notes":"1 note, checksum 6d7dc4269e8d"}}, "sound":{"peak_db":-10.41, "rms_db":-25.71,
    "length":2.101}}, "warm.json":{"settings":{"attack":0.01, "decay":0.1, "sustain":0.5,
    "release":1.5, "wave":"sine", "filter.cutoff":700, "gain":0.2}, "sound":{"peak_db":-14.61,
    "rms_db":-25.93, "length":2.11}}}})");
  succeed(kCheck);
}

}  // namespace
}  // namespace adsr::test
