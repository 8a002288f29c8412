#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

// `adsr render` stands in for the other synth.
const std::string kSynth = " -- adsr render {midi} --preset p.json -r 12000 -o {output}";

class AuditCommand : public Workspace {
 protected:
  AuditCommand() {
    write("p.json",
          R"({"attack": 0.05, "decay": 0.1, "sustain": 0.4, "release": 0.2, "gain": 0.3})");
    write("clicks.json", R"({"preset": "p.json", "release": 0, "clamp": false})");
    succeed("mkdir tmp");
  }

  // The script gets the MIDI file, the WAV file and the rate.
  [[nodiscard]] Outcome audit_script(const std::string& script,
                                     const std::string& options = "") const {
    write("synth.sh", script);
    return run("TMPDIR=$PWD/tmp adsr audit -q -r 12000" + options +
               " -- bash synth.sh {midi} {output} {rate}");
  }

  // The scripts note in `pids` what they start.
  void expect_nothing_left() const {
    EXPECT_EQ(
        succeed(
            "ls -A tmp; touch pids; for pid in $(cat pids); do ! kill -0 $pid 2>/dev/null; done"),
        "");
  }
};

TEST_F(AuditCommand, ReportsTheEnvelopeAndWritesWhatIsAskedFor) {
  const Outcome outcome =
      run("adsr audit --deny all --format json -o m.json --plot m.svg --keep takes" + kSynth);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(holds(outcome.err, "adsr: rendering probe.wav"));
  const json report = json::parse(outcome.out);
  EXPECT_EQ(report["ok"], true);
  EXPECT_EQ(report["findings"], json::array());
  const json& first = report["runs"].at(0);
  EXPECT_EQ(first["set"], json::object());
  EXPECT_NEAR(first["envelope"]["release"].get<double>(), 0.2, 0.002);
  EXPECT_EQ(first["poor_fit"], false);
  EXPECT_TRUE(holds(first["matches"].dump(), "csound-madsr"));
  EXPECT_EQ(first["voices"], "poly");
  EXPECT_TRUE(holds(first["early_release"].get<std::string>(), "takes its full time"));
  EXPECT_TRUE(holds(first["retrigger"].get<std::string>(), "its own voice"));
  EXPECT_TRUE(holds(first["unjudged"].dump(), "needs {rate}"));
  EXPECT_EQ(json::parse(read("m.json"))["envelope"], first["envelope"]);
  EXPECT_TRUE(holds(read("m.svg"), "fitted"));
  EXPECT_EQ(succeed("ls takes"), "held.mid\nheld.wav\nprobe.mid\nprobe.wav\n");
}

TEST_F(AuditCommand, NoBuiltInPresetHasAFinding) {
  EXPECT_EQ(
      succeed("for name in brass cymbal default filter-sweep kick organ parabolic percussive pluck "
              "snare; do "
              "adsr audit -q --deny all -- "
              "adsr render {midi} --preset $name -r {rate} -o {output} | head -1; done | uniq"),
      "ok    adsr: no finding at 44100, 48000, 96000 Hz\n");
}

TEST_F(AuditCommand, AFindingFailsOnlyIfItIsDenied) {
  const std::string clicks = " -- adsr render {midi} --preset clicks.json -r 12000 -o {output}";
  const std::string text = succeed("adsr audit" + clicks);
  EXPECT_TRUE(text.starts_with("WARN  adsr: the level jumps from "));
  EXPECT_TRUE(holds(text, "to 0% of the peak at a note-off"));
  EXPECT_TRUE(succeed("adsr audit --deny all --allow click" + clicks).starts_with("ok "));
  const Outcome github = run("adsr audit --deny click --format github" + clicks);
  EXPECT_EQ(github.status, 1);
  EXPECT_TRUE(github.out.starts_with("::error title=adsr click::adsr: the level jumps"))
      << github.out;
  EXPECT_TRUE(holds(run("adsr audit --deny all --format junit" + clicks).out,
                    R"(name="adsr audit" tests="1" failures="1")"));
  EXPECT_TRUE(holds(succeed("adsr audit --format junit" + kSynth), R"(tests="1" failures="0")"));
  EXPECT_EQ(run("adsr audit --deny unjudged" + kSynth).status, 1);
}

TEST_F(AuditCommand, EachRateAndBlockSizeIsPassedOn) {
  write(
      "synth.sh",
      R"(echo "$3 $4" >> seen; adsr render "$1" --preset p.json -o "$2" -r "$3" --release "$(($3 / 60))ms")");
  const std::string text =
      succeed("adsr audit -r 12000 -r 24000 -- bash synth.sh {midi} {output} {rate} {block}");
  EXPECT_TRUE(holds(text, "of the peak at 12000 Hz, but "));
  EXPECT_FALSE(holds(text, "block-dependent"));
  EXPECT_EQ(succeed("sort -u seen"), "12000 512\n12000 64\n12000 95\n24000 64\n");
}

TEST_F(AuditCommand, SetGivesATableOfEveryCombination) {
  EXPECT_EQ(
      succeed("adsr audit --set a=0.04,0.08 --set c=linear,cubic --format csv -o 'm-{a}-{c}.json'" +
              kSynth +
              " --attack {a} --curve={c} | awk -F, 'NR == 1 {print $1, $2, $3} NR > 1 {printf \"%s "
              "%s %.3f %s\\n\", $1, $2, $3, $8}'"),
      "a c attack\n0.04 linear 0.040 linear\n0.04 cubic 0.040 cubic\n0.08 linear 0.080 "
      "linear\n0.08 cubic 0.080 cubic\n");
  EXPECT_EQ(json::parse(read("m-0.08-cubic.json"))["envelope"]["curve"]["release"], "cubic");
}

TEST_F(AuditCommand, ABaselineNamesWhatChangedAndKeepsThePresetsInIt) {
  const std::string audit = "adsr audit -q --baseline b.json";
  expect_refusal(audit + kSynth, "add --update");
  succeed("adsr verify p.json --baseline b.json --update && " + audit + " --update" + kSynth);
  const std::string stored = read("b.json");
  succeed(audit + kSynth + " && adsr verify p.json --baseline b.json --update && " + audit +
          " --update" + kSynth);
  EXPECT_EQ(read("b.json"), stored);
  const Outcome changed = run(audit + kSynth + " --sustain 0.6");
  EXPECT_EQ(changed.status, 1);
  EXPECT_TRUE(holds(changed.out, "FAIL  adsr: sustain 0.4 -> 0.6 (b.json:"));
  const Outcome other = run(audit + " --set a=0.05" + kSynth + " --attack {a}");
  EXPECT_TRUE(holds(other.out, "a=0.05: it is new"));
  EXPECT_TRUE(holds(other.out, "synth: it is in the baseline, but was not played"));
}

TEST_F(AuditCommand, SaysHowAProgramMisbehavedAndWhatItPrinted) {
  const std::string render = R"(adsr render "$1" --preset p.json -o "$2" )";
  for (
      const auto& [script, message] : std::vector<std::pair<std::string, std::string>>{
          {"exit 3", "failed with exit status 3"},
          {"kill -KILL $$", "killed by signal 9"},
          {"true", "wrote nothing"},
          {R"(mkfifo "$2")", "wrote nothing"},
          {R"(touch "$2")", "is empty"},
          {R"(echo 0,1,0 > "$2")", "not audio"},
          {render + "-r 8000", "another sample rate: 8000 Hz, where {rate} was 12000"},
          {render + "-r $3 --to 1", "too short: it lasts 1 s"},
          {render +
               R"(-r $3 --encoding float32; printf '\xff%.0s' {1..8} | dd of="$2" bs=1 seek=4000 conv=notrunc status=none)",
           "is NaN"},
          {"yes 'the \033[2Jcause'", "floods its output"}}) {
    const Outcome outcome = audit_script("printf 'the \\033[2Jcause\\n' >&2\n" + script);
    EXPECT_EQ(outcome.status, 2) << script;
    EXPECT_TRUE(holds(outcome.err, message));
    EXPECT_TRUE(holds(outcome.err, "  | the \\x1b[2Jcause\n"));
    EXPECT_LT(outcome.err.size(), 2000U);
    expect_nothing_left();
  }
  expect_refusal("adsr audit -- no-such-synth {midi} {output}", "could not be started");
}

TEST_F(AuditCommand, WarnsOfOptionsThatWouldLetACiJobPassUnchecked) {
  EXPECT_TRUE(holds(run("adsr audit -- true {midi} {output} --deny=all").err,
                    "--deny comes after --, so it goes to the synth"));
  EXPECT_FALSE(holds(run("adsr audit --deny all -- true {midi} {output}").err, "comes after"));
  EXPECT_TRUE(holds(run("adsr audit -o report.xml -- true {midi} {output}").err, "--format junit"));
}

TEST_F(AuditCommand, ShowsTheSynthsOutputWithoutItsColours) {
  expect_refusal(
      R"(adsr audit -- sh -c 'printf "\033[1;31mno\033[m opcode"; false' {midi} {output})",
      "| no opcode\n");
}

TEST_F(AuditCommand, DoesNotDescribeAReleaseThatItHasNotSeen) {
  EXPECT_TRUE(holds(
      run("adsr audit -q -- adsr render {midi} --preset default --release 0 --no-clamp -o {output}")
          .out,
      "on early release: not probed"));
}

TEST_F(AuditCommand, ASilentFileIsAFinding) {
  write("p.json", R"({"gain": 0})");
  const Outcome outcome =
      audit_script(R"(echo no such bank; adsr render "$1" --preset p.json -o "$2" -r "$3")",
                   " --deny all --plot s.svg");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(holds(outcome.out, "is silent: no note reaches -60 dBFS"));
  EXPECT_TRUE(holds(outcome.err, "| no such bank"));
}

const std::string kHangs =
    R"(trap '' INT TERM; sleep 100 & echo $! >> pids; setsid sleep 100 & echo $! $$ >> pids; echo begun > "$2"; wait)";

TEST_F(AuditCommand, ATimeoutLeavesNoProcessAndNoFile) {
  const Outcome outcome = audit_script(kHangs, " --timeout 1");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_TRUE(holds(outcome.err, "timed out: it was stopped after 1 s"));
  EXPECT_EQ(succeed("wc -w < pids"), "3\n");
  expect_nothing_left();
}

TEST_F(AuditCommand, AnInterruptionLeavesNoProcessAndNoFile) {
  write("synth.sh", kHangs);
  for (const auto& [signal, status] : {std::pair{"INT", 130}, {"TERM", 143}}) {
    EXPECT_EQ(
        run(std::string("set -m; TMPDIR=$PWD/tmp adsr audit -- bash synth.sh {midi} {output} &\n"
                        "until [ -s tmp/*/held.wav ]; do sleep 0.02; done; kill -") +
            signal + " $!; wait $!")
            .status,
        status);
    expect_nothing_left();
  }
}

TEST_F(AuditCommand, ArgumentsArriveAsTheyAreTyped) {
  write("synth.sh", R"(printf '<%s>' "${@:3}" > arguments; exit 1)");
  const Outcome outcome =
      run("adsr audit --set 'v={rate} $HOME' -- bash synth.sh {midi} {output} -- --help '' '[a,b]' "
          "-q 'x{v}{v}' {other}");
  EXPECT_TRUE(holds(outcome.err, "{other} is passed on as it is"));
  EXPECT_EQ(read("arguments"), "<--><--help><><[a,b]><-q><x{rate} $HOME{rate} $HOME><{other}>");
}

TEST_F(AuditCommand, RefusesWhatCouldNotWork) {
  expect_refusal("adsr audit", "give the program after --");
  expect_refusal("adsr audit -- synth {midi}", "needs {output}");
  expect_refusal("adsr audit -- synth {output}", "needs {midi}");
  for (const auto& [options, message] : std::vector<std::pair<std::string, std::string>>{
           {"--rate 8000", "needs {rate}"},
           {"--set k=1", "needs {k}"},
           {"--set k", "as in knob=0.2,0.4"},
           {"--set k=1,,2", "an empty value"},
           {"--set k=1 --set k=2", "set twice"},
           {"--set rate=1", "filled in by adsr"},
           {"--set k=$(seq -s, 300)", "limit of 256"},
           {"--deny clips", "unknown rule"},
           {"--update", "needs --baseline"},
           {"-o table.csv", "--format csv"},
           {"--pitch 125", "key 121 at most"},
           {"--baseline b.json -o b.json", "would both be written"}}) {
    expect_refusal(fmt::format("adsr audit {}{}", options, kSynth), message);
  }
  expect_refusal("adsr audit --set k=1,2 -o m.json" + kSynth + " {k}", "preset-{k}.json");
  expect_refusal("adsr verify --deny stuck-note", "unknown rule");
}

}  // namespace
}  // namespace adsr::test
