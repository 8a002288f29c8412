#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using nlohmann::json;

class Findings : public Workspace {
 protected:
  Findings() {
    write("base/loud.json", "{\"wave\": \"dc\",\n  \"gain\": 2}");
    write("p/child.json", R"({"preset": "../base/loud.json"})");
  }
};

TEST_F(Findings, ArePrintedInPlaceOfOkAndFailOnlyWhenDenied) {
  const std::string warned = succeed("adsr verify p/child.json --strict --deny click,silent");
  EXPECT_TRUE(warned.starts_with("WARN  p/child.json: one note peaks at +6.0 dBFS, on A4 at "))
      << warned;
  EXPECT_TRUE(
      warned.ends_with("Hz; lower \"gain\" to 1 or less (set in base/loud.json:2) [clips]\n"))
      << warned;
  EXPECT_EQ(std::ranges::count(warned, '\n'), 1);
  for (const std::string rules : {"all", "click,CLIPS", "clips --deny click"}) {
    const Outcome outcome = run("adsr verify p/child.json --deny " + rules);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(outcome.out, "FAIL" + warned.substr(4));
  }
  EXPECT_TRUE(succeed("adsr verify p/child.json --deny all --allow clips").starts_with("ok"));
  expect_refusal("adsr verify p --deny clip", R"(unknown rule "clip"; did you mean "clips"?)");
  expect_refusal("adsr verify pad --baseline b.json --against a.csv", "not for --against");
}

TEST_F(Findings, TheKeyAllowIsInheritedAndWinsOverDeny) {
  write("base/loud.json", R"({"gain": 2, "allow": ["clips"]})");
  succeed("adsr verify p --deny all");
  succeed("adsr convert p/child.json --to juce | adsr verify - --deny all");
  write("p/child.json", R"({"preset": "../base/loud.json", "allow": []})");
  EXPECT_EQ(run("adsr verify p --deny all").status, 1);
  write("p/child.json", R"({"allow": ["clicks"]})");
  expect_refusal("adsr verify p", R"(p/child.json:1:12: allow[0]: unknown rule "clicks")");
}

TEST_F(Findings, PointAtTheFileThatLastSetTheCause) {
  const auto place_in = [this](const std::string& preset) {
    write("p/a.json", preset);
    const json found = json::parse(succeed("adsr verify p/a.json --format json"))["findings"].at(0);
    return found["file"].get<std::string>() + ':' + found["line"].dump() + ':' +
           found["column"].dump();
  };
  EXPECT_EQ(place_in(R"({"preset": "child.json", "release": 1})"), "base/loud.json:2:3");
  EXPECT_EQ(place_in("{\"preset\": \"child.json\",\r\n\"name\": \"é\", \"Gain\": 2}"),
            "p/a.json:2:14");
  EXPECT_EQ(place_in("{\"wave\": \"saw\",\n\"preset\": \"default\"}"), "p/a.json:2:1");
  EXPECT_EQ(place_in("\n {\"wave\": \"saw\"}"), "p/a.json:2:2");
  EXPECT_EQ(place_in(R"({"instruments": {"a": "child.json"}, "notes": [{"start": 0, "end": 1}]})"),
            "base/loud.json:2:3");
  EXPECT_EQ(place_in('{' + std::string(2000, '\n') + std::string(1500, ' ') + "\"gain\": 2}"),
            "p/a.json:2001:1501");
  write("base/loud.json", "{\n\"attack\": \"0.8ms\"}");
  expect_refusal("adsr verify p/child.json --strict", "to keep it (set in base/loud.json:2)", 1);
}

TEST_F(Findings, AScoreIsHeardAtItsOwnRate) {
  write("a.json",
        R"({"sample_rate": 96000, "notes": [{"start": 0, "end": 1, "frequency": 30000}]})");
  succeed("adsr verify a.json --deny all");
  EXPECT_EQ(run("adsr verify a.json --deny out-of-range -r 48000").status, 1);
}

TEST_F(Findings, TheJsonReportListsEachOnce) {
  const json warned = json::parse(succeed("adsr verify p --format json"));
  EXPECT_EQ(warned["ok"], true);
  ASSERT_EQ(warned["findings"].size(), 1U);
  json finding = warned["findings"][0];
  EXPECT_TRUE(holds(finding["message"].get<std::string>(), "+6.0 dBFS"));
  finding.erase("message");
  EXPECT_EQ(finding, json::parse(R"({"rule": "clips", "input": "p/child.json", "denied": false,
      "setting": "gain", "file": "base/loud.json", "line": 2, "column": 3})"));
  const json denied = json::parse(run("adsr verify p --format json --deny clips").out);
  EXPECT_EQ(denied["ok"], false);
  EXPECT_EQ(denied["findings"][0]["denied"], true);
  EXPECT_EQ(denied["results"][0]["ok"], false);
  EXPECT_EQ(json::parse(succeed("adsr verify pad --format json"))["findings"], json::array());
}

TEST_F(Findings, JunitHasACaseForEach) {
  const std::string warned = succeed("adsr verify p --format junit");
  EXPECT_TRUE(holds(warned, R"(tests="4" failures="0")"));
  EXPECT_TRUE(holds(warned, "<system-out>one note peaks"));
  const std::string denied = run("adsr verify p --format junit --deny all").out;
  EXPECT_TRUE(holds(denied, R"(tests="4" failures="1")"));
  EXPECT_TRUE(holds(denied, R"(file="base/loud.json" line="2")"));
  EXPECT_TRUE(holds(denied, R"(lower &quot;gain&quot;)"));
}

TEST_F(Findings, GithubGetsEveryProblemOnItsLineAndUsersTextStaysText) {
  write("p/a,b:c%0A\n::error::.json",
        R"({"instruments": {"x\n::stop%": {"gain": 0}}, "notes": [{"start": 0, "end": 1}]})");
  write("p/expects.json", "{\"expect\": [\n{\"max_step\": 0}], \"release\": \"20s\"}");
  write("p/typo.json", "{\n\n \"atack\": 1}");
  const Outcome outcome = run("adsr verify p -r 8000 --format github --deny silent");
  EXPECT_EQ(outcome.status, 2);
  for (
      const char* const line :
      {R"(::error file=p/a%2Cb%3Ac%250A\x0a%3A%3Aerror%3A%3A.json,line=1,col=33,title=adsr silent::)"
       R"(p/a,b:c%250A\x0a::error::.json: instrument "x\x0a::stop%25": there is no sound)",
       "\n::warning file=base/loud.json,line=2,col=3,title=adsr clips::p/child.json: one note",
       "\n::error file=p/expects.json,line=2,col=1,title=adsr expect::p/expects.json: expected",
       "\n::warning file=p/expects.json,title=adsr warning::p/expects.json: release 20 s is "
       "clamped",
       "\n::error file=p/typo.json,line=3,col=2,title=adsr error::p/typo.json:3:2: atack: unknown "
       "key"})
    EXPECT_TRUE(holds(outcome.out, line));
  EXPECT_EQ(std::ranges::count(outcome.out, '\n'), 6);
}

TEST_F(Findings, AFoldersRunEndsWithItsCounts) {
  write("p/fine.json", "{}");
  write("p/unmet.json", R"({"expect": [{"max_step": 0}]})");
  write("p/typo.json", "{");
  for (const char* const other :
       {"p/pad.jsn", "p/deep/notes.csv", "p/.hidden.json", "p/.git/a.json"})
    write(other, "{}");
  EXPECT_TRUE(run("adsr verify p")
                  .out.ends_with("\nChecked 4 inputs: 1 clean, 1 with findings, 1 failed, 1 "
                                 "unreadable. Skipped 3 other files.\n"));
  EXPECT_TRUE(holds(run("adsr verify p -r 8000 -v").out, "\nskipped p/pad.jsn\n"));
  EXPECT_EQ(json::parse(run("adsr verify p -r 8000 --format json").out)["passed_over"],
            json({"p/.hidden.json", "p/deep/notes.csv", "p/pad.jsn"}));
}

}  // namespace
}  // namespace adsr::test
