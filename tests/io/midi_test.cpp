#include <fmt/format.h>
#include <gtest/gtest.h>

#include <sstream>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

std::string bytes_of(const std::string& hex) {
  std::istringstream words(hex);
  std::string bytes;
  for (unsigned byte = 0; words >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

// By default 100 ticks a beat, so that at the default tempo the delta 64 (hex) is half a second.
std::string midi(const std::vector<std::string>& tracks, int format = 1,
                 const std::string& division = "00 64") {
  std::string file =
      "MThd" + bytes_of(fmt::format("0 0 0 6 0 {} 0 {} {}", format, tracks.size(), division));
  for (const std::string& track : tracks) {
    const std::string events = bytes_of(track + " 00 ff 2f 00");
    file += "MTrk" +
            bytes_of(fmt::format("0 0 {:x} {:x}", events.size() >> 8, events.size() & 255)) +
            events;
  }
  return file;
}

// "start+duration key" for each.
std::string notes_of(const std::string& file, const LoadOptions& options = {}) {
  std::string text;
  for (const Note& note : load(file, options).score.notes) {
    text += fmt::format("{:.10g}+{:.10g} {:g}; ", note.start.count(), note.duration.count(),
                        note.pitch.key);
  }
  return text;
}

TEST(Midi, TempoCountsInAnyTrackAndFormat2PlaysInTurn) {
  const std::vector<std::string> tracks{"00 90 3c 7f 64 80 3c 00",
                                        "32 ff 51 03 0f 42 40 00 91 3e 7f 64 3e 00"};
  EXPECT_EQ(notes_of(midi(tracks)), "0+0.75 60; 0.25+1 62; ");
  EXPECT_EQ(notes_of(midi(tracks, 2)), "0+0.5 60; 0.75+1 62; ");
}

TEST(Midi, ManyTempoEventsAddNoError) {
  std::string track;
  for (int i = 0; i < 8000; ++i) track += "01 ff 51 03 07 a1 21 ";
  const Score score =
      load(midi({"00 ff 51 03 07 a1 21 " + track + "00 90 3c 7f 01 3c 00"}, 0, "00 07")).score;
  EXPECT_NEAR(score.notes.at(0).start.count(), 8000 * 0.500001 / 7, 1e-12);
}

TEST(Midi, SmpteTimeIgnoresTheTempo) {
  const std::vector<std::string> track{"00 ff 51 03 0f 42 40 00 90 3c 7f 78 3c 00"};
  EXPECT_EQ(notes_of(midi(track, 0, "e7 28")), "0+0.12 60; ");
  EXPECT_EQ(notes_of(midi(track, 0, "e3 04")), "0+1.001 60; ");
}

TEST(Midi, NotesPairInFileOrderFirstOnFirstOff) {
  EXPECT_EQ(notes_of(midi({"00 90 3c 7f 00 3c 00 64 3e 7f 64 3e 00 00 3e 7f 64 3e 00"})),
            "0+0 60; 0.5+0.5 62; 1+0.5 62; ");
  EXPECT_EQ(notes_of(midi({"00 90 3c 7f 32 3c 7f 32 3c 00 64 3c 00"})), "0+0.5 60; 0.25+0.75 60; ");
}

TEST(Midi, ANoteWithoutAnOffEndsWithItsTrack) {
  const std::string file = midi({"00 90 3c 7f 64 ff 01 00", "00 91 3e 7f 81 48 3e 00"});
  EXPECT_EQ(notes_of(file), "0+0.5 60; 0+1 62; ");
  EXPECT_TRUE(holds(load(file).warnings.at(0), "1 note without a note-off"));
}

TEST(Midi, RunningStatusOutlivesMetadataAndOddMetadataIsSkipped) {
  std::string file = midi(
      {"00 90 3c 7f 00 ff 59 02 7f 09 00 ff 03 02 81 e9 00 f0 02 01 f7 00 ff 51 01 00 64 3c 00"});
  file.insert(14, "Junk" + bytes_of("0 0 0 1 0"));
  EXPECT_EQ(notes_of(file + "trailer"), "0+0.5 60; ");
}

TEST(Midi, ThePedalHoldsUntilItLiftsOrTheKeyIsStruckAgain) {
  EXPECT_EQ(notes_of(midi({"00 b0 40 7f 83 10 40 00",
                           "00 90 3c 7f 00 3e 7f 32 3c 00 00 3e 00 32 3c 7f 32 3c 00"})),
            "0+0.5 60; 0+2 62; 0.5+1.5 60; ");
}

TEST(Midi, ControllersCountAsTheyStandAtTheStartOfANote) {
  const Input input =
      load(midi({"00 b0 07 40 00 0b 40 00 0a 7f 00 65 00 00 64 00 00 06 0c 00 e0 00 20 "
                 "00 90 3c 7f 32 b0 07 7f 00 e0 00 40 32 90 3c 00 00 b0 07 10"}));
  const Note& note = input.score.notes.at(0);
  EXPECT_NEAR(note.gain, std::pow(64.0 / 127, 4), 1e-15);
  EXPECT_EQ(note.pan, 1);
  EXPECT_EQ(note.pitch.key, 54);
  ASSERT_EQ(input.warnings.size(), 1U);
  EXPECT_TRUE(holds(input.warnings[0], "2 changes"));
}

const std::vector<std::string> kBand{"00 c0 38 00 b0 0a 10 00 e0 11 45 00 90 3c 51 63 3c 00",
                                     "00 99 24 7f 00 26 63 00 2d 63 01 24 00 00 26 00 00 2d 00"};

TEST(Midi, ProgramsAndDrumsChoosePresetsAndPartsCanBeSelected) {
  std::string names;
  for (const Instrument& instrument : load(midi(kBand)).score.instruments)
    names += instrument.name + " ";
  EXPECT_EQ(names, "brass kick snare tom ");
  LoadOptions options;
  options.parts.channels = {10};
  EXPECT_EQ(load(midi(kBand), options).score.notes.size(), 3U);
  options.parts = {{1}, {}};
  EXPECT_EQ(load(midi(kBand), options).score.notes.size(), 1U);
  options.parts = {{1}, {10}};
  EXPECT_THROW(load(midi(kBand), options), InputError);
}

TEST(Midi, ACutOrBrokenFileIsRefusedWithItsOffset) {
  const std::string file = midi(kBand);
  for (std::size_t size = 1; size < file.size(); ++size) {
    EXPECT_TRUE(holds(load_error(file.substr(0, size)), fmt::format("byte {}: ", size)));
  }
  EXPECT_TRUE(holds(load_error(midi({"00 3c 7f"})), "byte 23: an event has no status"));
  EXPECT_TRUE(holds(load_error(midi({"00 90 3c 80"})), "byte 25: expected a data byte"));
  EXPECT_TRUE(holds(load_error(midi({"80 80 80 80 00"})), "byte 22: a variable-length"));
  EXPECT_TRUE(holds(load_error(midi({""}, 1, "00 00")), "byte 12: the time division"));
}

TEST(Midi, ToneJsSharesThePedalOfAChannelButNotItsVolume) {
  const std::string json = R"({"header": {"ppq": 480}, "novelty": 1, "tracks": [
      {"channel": 0, "notes": [{"time": 0, "duration": 0.25, "midi": 60, "name": "C4", "velocity": 0.5, "ticks": 0}]},
      {"channel": 0, "controlChanges": {"7": [{"time": 0, "value": 0.5}], "64": [{"time": 0, "value": 1}, {"time": 2, "value": 0}]}},
      {"channel": 1, "notes": [{"time": 1, "duration": 0.25, "name": "D4"}]}]})";
  EXPECT_EQ(notes_of(json), "0+2 60; 1+0.25 62; ");
  EXPECT_EQ(load(json).score.notes[0].gain, 1);
}

using Import = Workspace;

TEST_F(Import, WritesOneNoteALineThatRendersToTheSameBytes) {
  write("band.dat", midi(kBand));
  succeed(
      "adsr import band.dat -o band.json && adsr render band.dat -o a.wav && adsr render band.json "
      "-o b.wav && cmp a.wav b.wav");
  EXPECT_EQ(succeed("grep -c start band.json"), "4\n");
  EXPECT_EQ(read_sound("a.wav").channels, 2);
  expect_refusal("adsr import band.json", "not a MIDI");
}

TEST_F(Import, AFileWithoutNotesSaysSo) {
  write("empty.mid", midi({""}));
  expect_refusal(
      "adsr render empty.mid -o a.flac && adsr import empty.mid | adsr render - -o a.wav",
      "no notes", 0);
  EXPECT_TRUE(read_sound("a.wav").samples.empty());
  EXPECT_TRUE(read("a.flac").starts_with("fLaC"));
}

}  // namespace
}  // namespace adsr::test
