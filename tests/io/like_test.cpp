// "like" in files and options.
#include <gtest/gtest.h>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

LoadOptions like(const char* name) {
  LoadOptions options;
  options.changes.like = Dialect(name);
  return options;
}

TEST(Like, ReplacesAnInheritedCurveAndKeepsTheNumbers) {
  const Envelope envelope = envelope_from(R"({"preset": "piano", "like": "Juce", "release": 20})");
  EXPECT_EQ(envelope.stages[1].curve.bend, 0);
  EXPECT_EQ(envelope.stages[1].target, 0.3);
  EXPECT_EQ(envelope.release_stages[0].time, 20s);
  EXPECT_EQ(envelope.retrigger, Retrigger::slope);
  EXPECT_EQ(envelope_from(R"({"like": "juce", "retrigger": "zero"})").retrigger, Retrigger::zero);
}

TEST(Like, NotesChangeItsNumbersOrReplaceIt) {
  const Input input =
      load(R"({"instruments": {"a": {"like": "vcv", "attack": {"velocity": [0.1, 0.3]}}},
    "notes": [{"start": 0, "duration": 1, "velocity": 0.5},
              {"start": 0, "duration": 1, "envelope": {"attack": 2}},
              {"start": 0, "duration": 1, "envelope": {"like": "supercollider"}},
              {"start": 0, "duration": 1, "envelope": {"like": null, "curve": 2}},
              {"start": 0, "duration": 1, "envelope": {"stages": [{"to": 1, "time": 4}]}}]})");
  const auto attack = [&](std::size_t note) {
    return note_envelope(input.score, note, Role::amplitude).stages[0];
  };
  EXPECT_EQ(attack(0).tau, Seconds(0.2));
  EXPECT_EQ(attack(1).tau, 2s);
  EXPECT_EQ(attack(2).curve.bend, -4);
  EXPECT_EQ(attack(3).curve.bend, 2);
  EXPECT_EQ(attack(4).time, 4s);
  EXPECT_TRUE(input.warnings.empty());
}

TEST(Like, TheOptionOverridesAPresetButNotANote) {
  const Score score =
      load(R"({"instruments": {"a": {"like": "vcv"}}, "notes": [{"start": 0, "duration": 1},
      {"start": 0, "duration": 1, "envelope": {"like": "bbx"}}]})",
           like("stk"))
          .score;
  EXPECT_EQ(note_envelope(score, 0, Role::amplitude).retrigger, Retrigger::slope);
  EXPECT_EQ(note_envelope(score, 1, Role::amplitude).retrigger, Retrigger::zero);
  EXPECT_THROW(load(R"({"preset": "tremolo"})", like("stk")), InputError);
}

TEST(Like, ShapesAFilterAndAPitch) {
  const std::string stages =
      R"({"stages": [{"to": 1, "aim": 1.2, "tau": 0.01}, {"to": 0.5, "tau": 0.1}],
                                 "release_stages": [{"to": 0, "tau": 0.3}]})";
  const auto sound = [](const std::string& envelope) {
    return rendered(R"({"wave": "saw", "filter": {"cutoff": 200, "envelope": )" + envelope +
                        R"(}, "pitch": {"semitones": 5, "envelope": )" + envelope + "}}",
                    8000);
  };
  EXPECT_EQ(sound(R"({"like": "vcv"})"), sound(stages));
  EXPECT_NE(sound(R"({"like": "vcv"})"), sound("{}"));
}

TEST(Like, WarnsOnceOfEachThing) {
  const Input input =
      load(R"({"instruments": {"a": {"like": "stk", "decay": {"key": [0, 1]}, "clamp": true}},
    "notes": [{"start": 0, "duration": 1, "envelope": {"attack": 0}},
              {"start": 0, "duration": 1, "envelope": {"attack": 0, "release": 20}},
              {"start": 0, "duration": 1, "envelope": {"like": null, "release": 20}}]})");
  ASSERT_EQ(input.warnings.size(), 4);
  EXPECT_TRUE(holds(input.warnings[0], R"("clamp" has no effect)"));
  EXPECT_TRUE(holds(input.warnings[1], R"(instrument "a": STK refuses a decay of 0)"));
  EXPECT_TRUE(holds(input.warnings[2], "notes[0].envelope: STK refuses an attack of 0"));
  EXPECT_TRUE(holds(input.warnings[3], "notes[2].envelope: release 20 s is clamped"));
}

TEST(Like, ErrorsGiveThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> rows{
      {R"({"like": "daisy"})", R"(like: "daisy" is not a dialect; did you mean "daisysp"?)"},
      {R"({"like": "vcv", "curve": "linear"})", R"(curve: cannot stand beside "like")"},
      {R"({"like": "vcv", "stages": [{"to": 1, "time": 1}]})", "like: belongs to the ADSR form"},
      {R"({"like": "vcv", "attack": 4000})", "exceeds the limit of 3600 s"},
      {R"({"preset": "tremolo", "like": "vcv"})", "like: the inherited envelope is a list"},
      {R"({"instruments": {"a": {"like": "vcv"}}, "notes": [{"start": 0, "duration": 1, "envelope": {"curve": 1}}]})",
       "curve: the inherited envelope is like vcv"}};
  for (const auto& [json, message] : rows) EXPECT_TRUE(holds(load_error(json), message));
}

}  // namespace
}  // namespace adsr::test
