// Chords, rests, patterns and tempo changes, as the plain notes that they become.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

// Each as "start+duration:key".
std::string notes_of(const std::string& text) {
  std::string all;
  for (const Note& note : load(text).score.notes) {
    all += fmt::format("{}{:g}+{:g}:{:g}", all.empty() ? "" : " ", note.start.count(),
                       note.duration.count(), note.pitch.key);
  }
  return all;
}

std::string with_patterns(const std::string& patterns, const std::string& notes) {
  return fmt::format("{{\"patterns\": {{{}}},\n\"notes\": [{}]}}", patterns, notes);
}

TEST(Entries, FollowEachOtherUnlessTheyHaveAStart) {
  EXPECT_EQ(notes_of(R"([{"duration": 1, "pitch": ["G4", 60]}, {"rest": "1/2"}, {"end": 4},
                         {"start": 0.25, "duration": "250ms", "frequency": [220, "0.88 kHz"]},
                         {"duration": 1}, {"start": 9, "rest": 1}, {"duration": 0}])"),
            "0+1:67 0+1:60 1.5+2.5:69 0.25+0.25:57 0.25+0.25:81 0.5+1:69 10+0:69");
}

TEST(Entries, AChordSoundsAsItsNotesWrittenOut) {
  const std::string head =
      R"({"instruments": {"a": {"wave": "noise", "pan": {"random": [-1, 1]}}}, "notes": )";
  const std::string keys =
      R"("duration": 0.1, "envelope": {"attack": 0.05}, "changes": [{"at": 0, "gain": 0}])";
  EXPECT_EQ(
      rendered(head + fmt::format(R"([{{"pitch": [60, 64], {}}}]}})", keys)),
      rendered(head +
               fmt::format(R"([{{"pitch": 60, {0}}}, {{"start": 0, "pitch": 64, {0}}}]}})", keys)));
}

TEST(Entries, OneThatForgetsItsInstrumentGetsAWarning) {
  const auto warnings = [](const std::string& last) {
    return load(R"({"instruments": {"a": "pad", "b": "kick"}, "patterns": {"p": [{"duration": 1}]},
"notes": [{"pattern": "p", "instrument": "a"}, )" +
                last + "]}")
        .warnings;
  };
  EXPECT_EQ(
      warnings(R"({"duration": 1})"),
      Warnings{
          R"(in.json:2:48: notes[1]: it names no "instrument", so it plays the sine "default")"});
  EXPECT_EQ(warnings(R"({"duration": 1, "instrument": "default"}, {"rest": 1})"), Warnings());
}

TEST(Patterns, RepeatAfterTheirLatestEndOrAsTheyAreTold) {
  const std::string riff =
      R"("riff": [{"start": 1, "end": 3}, {"start": 0, "duration": 1, "pitch": 60}])";
  EXPECT_EQ(notes_of(with_patterns(
                riff, R"({"rest": 10}, {"pattern": "Riff", "repeat": 2}, {"duration": 1})")),
            "11+2:69 10+1:60 14+2:69 13+1:60 16+1:69");
  EXPECT_EQ(
      notes_of(with_patterns(
          riff, R"({"start": 1, "pattern": "riff", "repeat": 2, "every": 4}, {"duration": 1})")),
      "2+2:69 1+1:60 6+2:69 5+1:60 9+1:69");
  EXPECT_EQ(notes_of(with_patterns(R"("a": [{"duration": 1}, {"rest": 1}])",
                                   R"({"pattern": "a", "repeat": 2})")),
            "0+1:69 2+1:69");
}

TEST(Patterns, NestedCallsAddTranspositionsMultiplyVelocitiesAndKeepTheInnermostInstrument) {
  const Score score =
      load(
          with_patterns(
              R"("outer": [{"pattern": "inner", "transpose": 2, "velocity": 0.5}, {"pattern": "inner", "instrument": "pad"}],
         "inner": [{"duration": 1, "frequency": 100, "velocity": 0.8}, {"duration": 1, "pitch": 60, "instrument": "tom"}])",
              R"({"pattern": "outer", "transpose": 10, "velocity": "-20dB", "instrument": "organ"})"))
          .score;
  std::string instruments;
  for (const Note& note : score.notes) instruments += score.instruments[note.instrument].name + ' ';
  EXPECT_EQ(instruments, "organ tom pad tom ");
  EXPECT_DOUBLE_EQ(score.notes[0].pitch.hertz, 200);
  EXPECT_DOUBLE_EQ(score.notes[0].velocity, 0.04);
  EXPECT_EQ(score.notes[3].pitch.key, 70);
}

TEST(Patterns, TripletsLandWhereTheExactFractionDoes) {
  std::string thirds;
  for (int i = 0; i < 3000; ++i) thirds += R"({"duration": "1/3"},)";
  for (const std::string& notes : {thirds, std::string(R"({"pattern": "a", "repeat": 3000})")}) {
    const Score score = load(fmt::format(R"({{"tempo": 97, "time_unit": "beats",
        "patterns": {{"a": [{{"duration": "1/3"}}]}}, "notes": [{}]}})",
                                         notes))
                            .score;
    ASSERT_EQ(score.notes.size(), 3000U);
    for (std::size_t i = 0; i < 3000; ++i)
      ASSERT_EQ(score.notes[i].start.count(), static_cast<double>(i) / 3 * 60 / 97) << i;
  }
}

TEST(Tempo, NotesAndRampsKeepTheirBeatsAcrossAChange) {
  const std::string head =
      R"({"tempo": [{"at": 4, "bpm": 30}, {"at": 0, "bpm": 120}], "time_unit": "beats", )";
  EXPECT_EQ(notes_of(head + R"("notes": [{"duration": 3}, {"duration": 2}, {"duration": "1s"},
                                          {"duration": 1}, {"start": "1s", "end": 6}]})"),
            "0+1.5:69 1.5+2.5:69 4+1:69 5+2:69 1+5:69");
  // The instrument's release stays at the first tempo.
  EXPECT_EQ(rendered(head + R"("instruments": {"a": {"release": "1/2 beat"}},
                "patterns": {"p": [{"duration": 3, "changes": [{"at": "1/2", "gain": 0.1, "over": 1}]}]},
                "notes": [{"pattern": "p", "repeat": 2}]})",
                     2000),
            rendered(R"({"instruments": {"a": {"release": 0.25}}, "notes": [
                {"duration": 1.5, "changes": [{"at": 0.25, "gain": 0.1, "over": 0.5}]},
                {"duration": 4.5, "changes": [{"at": 0.25, "gain": 0.1, "over": 1.25}]}]})",
                     2000));
}

TEST(Patterns, ASharedListOfChangesReachesTheNotesThatHaveNone) {
  const std::string head =
      R"({"changes": {"fade": [{"at": 0.5, "gain": 0, "over": 3}], "dip": [{"at": 0, "gain": 0.5}]}, )";
  EXPECT_EQ(
      rendered(
          head +
              R"("patterns": {"inner": [{"duration": 1}], "outer": [{"pattern": "inner", "repeat": 2},
                {"pattern": "inner", "changes": "dip"}, {"duration": 1, "changes": [{"at": 0, "bend": 1}]}]},
                "notes": [{"pattern": "outer", "changes": "fade"}]})",
          2000),
      rendered(
          head +
              R"("notes": [{"duration": 1, "changes": "fade"}, {"duration": 1, "changes": "fade"},
                {"duration": 1, "changes": "dip"}, {"duration": 1, "changes": [{"at": 0, "bend": 1}]}]})",
          2000));
  EXPECT_TRUE(
      holds(load_error(R"({"patterns": {"p": []}, "notes": [{"pattern": "p", "changes": []}]})"),
            "notes[0].changes: expected the name of a list"));
}

TEST(Fractions, GoWhereverATimeDoes) {
  EXPECT_EQ(rendered(R"({"attack": "1/8", "release": "250/2 ms"})", 2000),
            rendered(R"({"attack": 0.125, "release": 0.125})", 2000));
  EXPECT_EQ(notes_of("start (ms),duration\n1000/4,1/2\n"), "0.25+0.5:69");
  for (const char* const wrong : {"1/0", "1/", "/2", "1/-2", "1/2/3"})
    EXPECT_TRUE(holds(load_error(fmt::format(R"({{"attack": "{}"}})", wrong)), "expected a time"));
}

TEST(Patterns, ErrorsGiveTheirPlaceInTheFile) {
  const std::string call = R"({"pattern": "a"})";
  for (const auto& [patterns, notes, part] : std::vector<std::array<std::string, 3>>{
           {R"("a": [{"duraton": 1}])", "",
            R"(in.json:1:22: patterns.a[0].duraton: unknown key; did you mean "duration"?)"},
           {R"("a": [{"duration": 1, "envelope": {"atack": 1}}])", "",
            "patterns.a[0].envelope.atack"},
           {R"("a": [{"duration": 1, "envelope": {"sustain": 2}}])", call,
            "patterns.a[0].envelope.sustain"},
           {R"("a": [{"duration": 1, "pitch": [60, "H2"]}])", call, "patterns.a[0].pitch[1]"},
           {R"("a": [{"duration": 1, "pitch": []}])", call, "at least one pitch"},
           {R"("a": [{"pattern": "b"}], "b": [{"pattern": "a"}])", "",
            R"(circle: "a" plays "b" plays "a")"},
           {R"("a": [{"pattern": "a"}])", "", R"(circle: "a" plays "a")"},
           {R"("verse": [])", R"({"pattern": "vers"})", R"(did you mean "verse"?)"},
           {R"("a": [{"duration": 1}])", R"({"pattern": "a", "transpose": 200})",
            "played from in.json:2:11: notes[0]"},
           {R"("a": [{"duration": 1}])", R"({"pattern": "a", "velocity": 1.5})", "passes 1"},
           {R"("a": [])", R"({"pattern": "a", "pitch": 60})",
            R"(notes[0].pitch: cannot stand beside "pattern")"},
           {R"("a": [])", R"({"pattern": "a", "repeat": 1.5})", "notes[0].repeat"},
           {"", R"({"duration": 1, "repeat": 2})", R"(plays a "pattern")"},
           {"", R"({"rest": 1, "duration": 2})", R"(cannot stand beside "rest")"},
           {"", R"({"duration": 1, "rest": true})", R"(as in {"rest": 1})"},
           {"", R"({"duration": 1/3})", R"(needs quotes, as in "1/3")"},
           {"", R"({"duration": "1/4."})", "ends in a dot"},
           {"", R"({"duration": 1, "pitch": "C4 E4"})", "write a chord as"},
           {"", R"({"duration": 1, "bend": 2})", R"(inside the note's "changes")"},
           {"", R"({"duration": 1, "glide": 2})", "belongs to an instrument"},
           {"", R"({"rest": 2}, {"end": 1})",
            "notes[1].end: the end at 1 s is before the start at 2 s"}})
    EXPECT_TRUE(holds(load_error(with_patterns(patterns, notes)), part));
  EXPECT_TRUE(holds(load_error(R"({"tempo": [{"at": 1, "bpm": 9}], "notes": []})"), R"("at": 0)"));
  EXPECT_TRUE(
      holds(load_error(R"({"tempo": [{"at": 0, "bpm": 9}, {"at": 0, "bpm": 8}], "notes": []})"),
            "tempo[1].at: beat 0 already has a tempo"));
}

// Each pattern plays the next `repeat` times, and the last holds `leaf`.
std::string nested(int depth, int repeat, const std::string& leaf) {
  std::string patterns = fmt::format(R"("p{}": [{}])", depth, leaf);
  for (int i = 0; i < depth; ++i)
    patterns += fmt::format(R"(, "p{}": [{{"pattern": "p{}", "repeat": {}}}])", i, i + 1, repeat);
  return with_patterns(patterns, R"({"pattern": "p0"})");
}

// None of these would ever end if it were played before it was counted.
TEST(Patterns, NestedRepeatsPastALimitAreRefusedBeforeTheyArePlayed) {
  EXPECT_TRUE(holds(load_error(nested(20, 10000, R"({"duration": 0})")), "limit of 5000000"));
  for (const char* const soundless : {"", R"({"rest": 0})"})
    EXPECT_TRUE(holds(load_error(nested(20, 10000, soundless)), "limit of 20000000"));
  EXPECT_TRUE(holds(load_error(nested(50000, 1, "")), "limit of 32"));
  EXPECT_EQ(load(nested(10, 2, R"({"duration": 1})")).score.notes.size(), 1024U);
}

TEST(Suggestions, AreMadeOnlyForACloseName) {
  EXPECT_TRUE(holds(load_error(R"({"envelope": {"glide": 1}})"), "use one of"));
  EXPECT_TRUE(holds(load_error(R"({"preset": "violin"})"), "use one of"));
  EXPECT_TRUE(holds(load_error(R"({"preset": "hihat"})"), R"(did you mean "hi-hat"?)"));
  EXPECT_TRUE(holds(load_error(R"({"gilde": 1})"), R"(did you mean "glide"?)"));
}

}  // namespace
}  // namespace adsr::test
