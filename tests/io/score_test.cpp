#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

std::string repeated(const std::string& item, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += item;
  return text;
}

TEST(Score, ReadsUnitsNamesAndScales) {
  const Score score = load(R"({"notes": [
      {"start": "250ms", "duration": 2, "pitch": "f#3", "velocity": 127, "gain": "-20dB"},
      {"start": "1.5 s", "duration": "1 beat", "pitch": "Bb2", "instrument": "PAD"},
      {"start": "4", "duration": 0, "frequency": "1.76 kHz"}, {"start": 0, "duration": 0, "pitch": "C-1"}],
      "tempo": 120, "time_unit": "beats", "velocity_scale": 127, "instruments": {"lead": "brass"}})")
                          .score;
  std::string found;
  for (const Note& note : score.notes) {
    found += fmt::format("{} {} {:g} {} {:g} {}; ", note.start.count(), note.duration.count(),
                         note.pitch.key, note.velocity, note.gain,
                         score.instruments[note.instrument].name);
  }
  EXPECT_EQ(found, "0.25 1 54 1 0.1 lead; 1.5 0.5 46 1 1 pad; 2 0 93 1 1 lead; 0 0 0 1 1 lead; ");
}

TEST(Score, ABareListMayHaveEndsAndMidiVelocities) {
  const Score score =
      load(
          R"([{"start": 0.5, "end": "2 s", "velocity": 127}, {"start": 1, "end": 1, "velocity": 1}, {"start": 0, "end": 1}])")
          .score;
  EXPECT_EQ(score.notes.at(0).duration, Seconds(1.5));
  EXPECT_EQ(score.notes.at(0).velocity, 1);
  EXPECT_EQ(score.notes.at(1).velocity, 1.0 / 127);
  EXPECT_EQ(score.notes.at(2).velocity, 1);
}

// Long lists of flat notes have a reader of their own.
TEST(Score, ALongListReadsAndFailsAsAShortOneDoes) {
  std::string filler;
  for (int i = 0; i < 2000; ++i) filler += R"({"start":0,"end":1,"instrument":"pad"},)";
  for (const std::string note :
       {R"({ "start" : 1.5E+1 , "duration":25e-2,"pitch":-3 })", R"({"start":-0,"end":1e-400})",
        R"({"start":"2 s","end":3,"instrument":"p\u0061d"})",
        R"({"start":0,"end":1,"envelope":{}})", "{}", "7", R"({"start":01,"end":1})",
        R"({"start":1.,"end":1})", R"({"start":1e999})", R"({"start":0,"end":1}x)",
        R"({"start":0 "end":1})", R"({"start":0,"end":1,"Start":1})", R"({"start":0,"end":1},,)"}) {
    const auto outcome = [&note](const std::string& before) {
      const std::string text = fmt::format("[{}\n{},{}]", before, note, R"({"start":0,"end":1})");
      const std::string error = load_error(text);
      if (error != "no error")
        return error.substr(0, error.find(' ')) + error.substr(error.rfind(": "));
      const Score score = load(text).score;
      const Note& read = score.notes.at(score.notes.size() - 2);
      return fmt::format("{} {} {} {}", read.start.count(), read.duration.count(), read.pitch.key,
                         score.instruments[read.instrument].name);
    };
    EXPECT_EQ(outcome(filler), outcome("")) << note;
  }
}

TEST(Score, ShiftJisIsToldFromWindows1252) {
  const auto title_of = [](const std::string& bytes) {
    return load(R"({"notes": [], "title": ")" + bytes + "\"}").score.title;
  };
  EXPECT_EQ(title_of("\x83\x5C\x83\x8D"), "ソロ");  // With a backslash in it.
  EXPECT_EQ(title_of("\x8B\xC8\x96\xBC"), "曲名");
  EXPECT_EQ(title_of("\x93l\x92\xE9t\xE9\x94 \x96 caf\xE9s"), "“l’été” – cafés");
}

TEST(Score, ANoteOverridesKeysOfItsEnvelope) {
  const Input input = load(
      R"([{"start": 0, "duration": 1, "instrument": "pad", "envelope": {"release": 2, "curve": {"decay": 3}}}])");
  const Envelope envelope = note_envelope(input.score, 0, Role::amplitude);
  EXPECT_EQ(envelope.stages[0].time, Seconds(0.5));
  EXPECT_EQ(envelope.stages[1].curve.bend, 3);
  EXPECT_EQ(envelope.release_stages[0].time, Seconds(2));
}

TEST(Score, OrdinaryFilesReadLikeACleanOne) {
  const std::string clean =
      R"({"title": "café", "notes": [{"start": 0, "duration": 0.5, "pitch": "C4"}]})";
  const std::string latin =
      "{\"title\": \"caf\xE9\", \"notes\": [{\"start\": 0, \"duration\": 0.5, \"pitch\": \"C4\"}]}";
  std::string little;
  std::string big;
  for (const char byte : latin) {
    little += {byte, '\0'};
    big += {'\0', byte};
  }
  for (const std::string& text :
       {"\xEF\xBB\xBF" + clean, latin, "\xFF\xFE" + little, "\xFE\xFF" + big, little,
        clean + "\r\n\x1A",
        std::string(
            "// one\r{/* two */ \"$schema\": 1, \"_x\": [], \"comment\": \"// "
            ",]\",\r\"TITLE\":\xC2\xA0\"café\", # three\r\n"
            "\"Notes\": [{\"start\": \"0\", \"duration \": \" 0.5\", \"pitch\": \"c4\",},\n],}")}) {
    EXPECT_EQ(load(text).score.title, "café");
    EXPECT_TRUE(rendered(text, 8000) == rendered(clean, 8000));
  }
}

TEST(Score, ErrorsGiveThePlaceAndTheCause) {
  EXPECT_EQ(
      load_error(
          "{\"notes\": [{\"start\": 0, \"duration\": 1},\r\n  {\"start\": 1, \"duraton\": 1}]}"),
      R"(in.json:2:16: notes[1].duraton: unknown key; did you mean "duration"?)");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "the file is empty"},
      {"7", "expected a score or a preset, not 7"},
      {"{\"attack\": 1\n \"decay\": 1}", "in.json:2:2: not valid JSON"},
      {R"({"attack": NaN})", R"(1:12: not valid JSON: unexpected "NaN")"},
      {"{'attack': 1}", "1:2: single quotes"},
      {R"({"attack": 1e999})", "1:12: the number is too large"},
      {std::string("{}\0{}", 5), "byte 2: a NUL"},
      {R"({"attack": 1, "Attack": 2})", "1:15: Attack: repeated key"},
      {R"({"attack": true})", "attack: expected a number, not true"},
      {R"({"attack": "0,5"})", "with a point"},
      {R"({"attack": "nan"})", "expected a time"},
      {R"({"attack": "2 beats"})", "tempo"},
      {R"({"attack": -1})", "negative"},
      {R"({"attack": 3601, "clamp": false})", "limit of 3600 s"},
      {R"({"sustain": {"key": [0, 2]}})", "sustain.key[1]: 2 is outside 0 to 1"},
      {R"({"wave": "sqare"})", R"(did you mean "square"?)"},
      {R"({"wave": "\u001b[2J"})", R"(\x1b[2J)"},
      {R"({"wave": "saw", "oscillators": [{}]})", "not both"},
      {R"({"filter": {"q": 1}})", R"(filter: the key "cutoff" is missing)"},
      {R"({"version": 2, "novelty": 1})", "format version 2 is newer"},
      {R"({"version": 2, "novelty": 1, "notes": []})", "format version 2 is newer"},
      {R"({"note": []})", R"(did you mean "notes"?)"},
      {R"({"sample_rate": 44100.5, "notes": []})", "a whole number from 1 to 768000"},
      {R"([{"start": 0}])", R"([0]: the key "duration" is missing)"},
      {R"({"notes": [{"start": 0, "duration": 1, "velocity": 100}]})", R"("velocity_scale": 127)"},
      {R"([{"start": 0, "end": 1, "velocity": 100}, {"start": 0, "end": 1, "velocity": 0.5}])",
       "[0].velocity: 100 is outside 0 to 1; MIDI's 0 to 127 count only if all"},
      {R"([{"start": 0, "end": 1, "changes": [{"at": 0, "pitch": 1}]}])", R"(change its "bend")"},
      {R"([{"start": 2, "end": 1}])", "[0].end: the end at 1 s is before the start at 2 s"},
      {R"([{"start": 0, "end": 1, "duration": 1}])", "not both"},
      {R"([{"start": 0, "end": 1, "changes": [{"gain": 1}]}])", R"(changes[0]: the key "at")"},
      {R"([{"start": 0, "end": 1, "changes": [{"at": 0, "bend": 257}]}])", "outside -256 to 256"},
      {R"([{"start": 0, "end": 1, "changes": "lead"}])", R"(the score has no "changes")"},
      {R"({"notes": [{"pitch": 60, "startTime": 0, "endTime": 1}]})", "Magenta"},
      {R"({"resolution": 24, "tracks": [{"notes": [{"time": 0, "pitch": 60}]}]})", "MusPy"},
      {R"([{"time": "0:1", "note": "C4", "duration": "8n"}])", "Tone.js Part"},
      {R"({"oscillator": {"type": "sawtooth"}, "envelope": {}})", "Tone.js synth"},
      {"{\"name\": \"\x95\\\"}", "encoding is not UTF-8"},
      {R"([{"start": 0, "duration": 1, "pitch": "H4"}])", "a name such as C4"},
      {R"([{"start": 0, "duration": 1, "instrument": "pino"}])", R"(did you mean "piano"?)"},
      {R"({"attack": 1, "stages": [{"to": 1, "time": 1}]})", "attack: belongs to the ADSR form"},
      {R"({"preset": "tremolo", "curve": -4})", "each has its own curve"},
      {R"({"preset": "smooth-ar", "curve": {"release": -4}})", "each has its own curve"},
      {R"([{"start": 0, "duration": 1, "attack": 1}])", R"(belongs inside the note's "envelope")"},
      {"RIFF....WAVE", "this is audio"},
      {R"({"loop": 0})", R"(needs "stages")"},
      {R"({"stages": [{"to": 1, "time": 1}], "loop": 1})", "past the last stage"},
      {R"({"stages": [{"to": 1, "time": 1}], "release_stages": [{"to": 0.1, "time": 1}]})",
       "release_stages[0].to: the last"},
      {R"({"expect": [{"at": 1, "level": [1, 0]}]})", "the low bound is above"},
  };
  for (const auto& [text, message] : cases) EXPECT_TRUE(holds(load_error(text), message)) << text;
}

TEST(Score, LimitsAreRefusedByNameAndValue) {
  const std::string stage = R"({"to": 1, "time": 0.001},)";
  EXPECT_EQ(load_error("{\"stages\": [" + repeated(stage, 4096) + "]}"), "no error");
  EXPECT_TRUE(holds(load_error("{\"stages\": [" + repeated(stage, 4097) + "]}"),
                    "4097 stages exceed the limit of 4096"));
  EXPECT_TRUE(holds(load_error(repeated("[", 100000)), "nesting 33 deep exceeds the limit of 32"));
  EXPECT_TRUE(holds(load_error("[" + repeated(repeated("{},", 1000), 5000) + "{}]"),
                    "5000001 notes exceed the limit of 5000000"));
  EXPECT_TRUE(
      holds(load_error(R"({"stages": [{"to": 1, "time": {"key": [1, 0.00009]}}], "loop": 0})"),
            "under the limit of 0.1 ms"));
}

TEST(Score, ALongListIsReadWholeAndItsFirstErrorFound) {
  const std::string note = "{\"start\": 1, \"duration\": 1},\n";
  const std::string many = repeated(note, 5000);
  const Score score =
      load("{\"notes\": [" + many + R"({"start": 2, "duration": 1},], "seed": 5})").score;
  ASSERT_EQ(score.notes.size(), 5001U);
  EXPECT_EQ(std::ranges::count(score.notes, Seconds(1), &Note::start), 5000);
  EXPECT_EQ(score.seed, 5U);
  EXPECT_TRUE(
      holds(load_error("[" + many + "{\"x\": 1},\n" + many + "{\"y\": 1}]"), "5001:2: [5000].x"));
  EXPECT_TRUE(
      holds(load_error("[" + many + "{\"start\": 1,\n" + many + "]"), "5002:1: not valid JSON"));
  EXPECT_TRUE(holds(load_error("[" + many + "{\"start\": 1 2},\n" + many + "]"),
                    "5001:13: not valid JSON"));
}

TEST(Score, WarnsOfWhatHasNoEffectOrIsClamped) {
  EXPECT_TRUE(load(R"({"attack": 0})").warnings.empty());
  EXPECT_TRUE(holds(
      load(R"([{"start": 0, "duration": 1, "instrument": "tremolo", "envelope": {"attack": 1}}])")
          .warnings.at(0),
      "replace the instrument's stages"));
  EXPECT_TRUE(
      holds(load(R"({"instruments": {"a": {}, "b": {}}, "notes": [{"start": 0, "duration": 1}]})")
                .warnings.at(0),
            "none is used"));
  EXPECT_TRUE(holds(load(R"({"attack": 20})").warnings.at(0),
                    R"(attack 20 s is clamped to 10 s; set "clamp": false)"));
  EXPECT_TRUE(
      holds(load(R"([{"start": 0, "duration": 1, "envelope": {"decay": 1e-4}}])").warnings.at(0),
            "notes[0].envelope: decay"));
  EXPECT_TRUE(holds(load(R"({"tempo": 90, "notes": [{"start": 0, "duration": 1}]})").warnings.at(0),
                    "tempo: nothing uses it"));
  EXPECT_TRUE(holds(load(R"({"width": 0.2})").warnings.at(0), "width: has no effect"));
}

using Presets = Workspace;

TEST_F(Presets, InheritKeyByKeyFromFilesAndBuiltIns) {
  write(
      "base/b.json",
      R"({"preset": "filter-sweep", "filter": {"envelope": {"decay": 2}}, "expect": [{"max_step": 1}], "name": "b"})");
  write(
      "own/a.json",
      R"({"preset": "..\\base\\b.json", "filter": {"q": 9}, "oscillators": [{}, {}], "sustain": 1})");
  const Input input = load_input(path("own/a.json"), {});
  const Instrument& instrument = input.score.instruments[0];
  const Envelope sweep = note_envelope(input.score, 0, Role::filter);
  EXPECT_EQ(sweep.stages[1].time, Seconds(2));
  EXPECT_EQ(sweep.stages[1].target, 0.2);
  EXPECT_EQ(instrument.filter->q.first, 9);
  EXPECT_EQ(instrument.filter->cutoff.first, 500);
  EXPECT_EQ(instrument.oscillators.size(), 2U);
  EXPECT_TRUE(instrument.expect.empty() && instrument.name.empty());
  EXPECT_EQ(input.files.size(), 2U);
}

TEST_F(Presets, AScoresOwnFileComesBeforeADrumOfItsName) {
  write("snare", R"({"gain": 0.125})");
  write("s.json", R"({"instruments": {"a": "snare", "b": "tom"}, "notes": []})");
  const Score score = load_input(path("s.json"), {}).score;
  EXPECT_EQ(score.instruments[0].gain.first, 0.125);
  EXPECT_TRUE(score.instruments[1].pitch);
}

TEST_F(Presets, TheTwoFormsReplaceEachOther) {
  EXPECT_FALSE(envelope_from(R"({"preset": "tremolo", "loop": null})").loop);
  EXPECT_EQ(envelope_from(R"({"preset": "tremolo", "attack": 1})").stages.size(), 2U);
  EXPECT_FALSE(envelope_from(R"({"preset": "tremolo", "attack": 1})").loop);
  EXPECT_EQ(
      envelope_from(R"({"preset": "pad", "stages": [{"to": 1, "tau": 1}]})").stages.at(0).time,
      Seconds(6.9));
  EXPECT_FALSE(envelope_from(R"({"preset": "smooth-ar", "release": 1})").release_stages.at(0).tau);
}

TEST_F(Presets, CirclesFoldersAndDevicesAreRefused) {
  write("a.json", R"({"preset": "b.json"})");
  write("b.json", R"({"preset": "./a.json"})");
  expect_refusal("adsr curve a.json", "in a circle");
  expect_refusal(R"(echo '{"preset": "."}' | adsr curve -)", "is a folder");
  expect_refusal(R"(echo '{"preset": "/dev/zero"}' | adsr curve -)", "is a device");
  expect_refusal(R"(mkfifo f; echo '{"preset": "f"}' | adsr curve -)", "or a pipe");
}

TEST_F(Presets, TheBuiltInsHaveTheirFixedEnvelopes) {
  for (const auto& [name, values] :
       std::vector<std::pair<std::string, std::string>>{{"default", "0.01 0.1 0.5 0.3"},
                                                        {"pluck", "0.001 0.1 0 0.2"},
                                                        {"piano", "0.001 0.5 0.3 0.5"},
                                                        {"pad", "0.5 0.2 0.8 1"},
                                                        {"organ", "0.001 0.001 1 0.1"},
                                                        {"brass", "0.05 0.1 0.8 0.2"},
                                                        {"percussive", "0.002 0.5 0 0.001"},
                                                        {"parabolic", "0.05 0.15 0.5 0.3"},
                                                        {"filter-sweep", "0.01 0.3 0.2 0.5"}}) {
    const Envelope envelope = envelope_from(fmt::format(R"({{"preset": "{}"}})", name));
    EXPECT_EQ(
        fmt::format("{} {} {} {}", envelope.stages[0].time.count(), envelope.stages[1].time.count(),
                    envelope.stages[1].target, envelope.release_stages[0].time.count()),
        values);
  }
  const Envelope wander = envelope_from(R"({"preset": "wander"})");
  EXPECT_NEAR(wander.stages[0].time.count(), 0.05 + 0.25 * wander.stages[1].target, 1e-12);
  EXPECT_EQ(wander.release_stages[0].tau, Seconds(wander.stages[1].target));
}

}  // namespace
}  // namespace adsr::test
