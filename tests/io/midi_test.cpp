#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/midi_files.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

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
  EXPECT_EQ(input.warnings, Warnings());
}

TEST(Midi, ControllersAtTheTickOfANoteOnCountInAnyOrderAndTrack) {
  for (const auto& tracks :
       {std::vector<std::string>{"00 e0 7f 7f 64 90 3c 7f 00 e0 00 40 00 b0 07 00 64 80 3c 00"},
        {"64 90 3c 7f 64 3c 00", "00 e0 7f 7f 64 00 40 00 b0 07 00"}}) {
    EXPECT_EQ(notes_of(midi(tracks)), "0.5+0.5 60; ");
    EXPECT_EQ(load(midi(tracks)).score.notes.at(0).gain, 0);
  }
}

TEST(Midi, ANoteOffInAnotherTrackEndsOnlyANoteThatHasNone) {
  EXPECT_EQ(notes_of(midi({"00 90 3c 7f", "64 80 3c 00"})), "0+0.5 60; ");
  EXPECT_EQ(notes_of(midi({"00 90 3c 7f 64 3c 7f", "64 80 3c 00 32 3c 00"})),
            "0+0.5 60; 0.5+0.25 60; ");
  EXPECT_EQ(notes_of(midi({"00 90 3c 7f 64 3c 00", "32 80 3c 00"})), "0+0.5 60; ");
}

TEST(Midi, ADoubledNoteOnLeavesLaterNotesAlone) {
  for (const std::string ending : {"", " 00 b0 7b 00"}) {
    const std::string file = midi({"00 90 3c 7f 00 3c 7f 32 3c 00 32 3c 7f 32 3c 00" + ending});
    EXPECT_EQ(notes_of(file), "0+0.25 60; 0+0.25 60; 0.5+0.25 60; ");
    EXPECT_TRUE(holds(load(file).warnings.at(0), "1 note without a note-off"));
  }
}

TEST(Midi, AllSoundOffPassesThePedalAndAllNotesOffDoesNot) {
  EXPECT_EQ(notes_of(midi({"00 b0 40 7f 00 90 3c 7f 64 b0 78 00 64 40 00"})), "0+0.5 60; ");
  EXPECT_EQ(notes_of(midi({"00 b0 40 7f 00 90 3c 7f 64 b0 7b 00 64 40 00"})), "0+1 60; ");
}

TEST(Midi, EachStandardChoosesItsDrumChannels) {
  const std::string gs = exclusive("41 10 42 12 40 00 7f 00 41");
  const std::string xg = exclusive("43 10 4c 00 00 7e 00");
  const std::string gs_drums = exclusive("41 10 42 12 40 1a 15 01 10");
  const auto instruments = [](const std::string& setup) {
    const Score score = load(midi({setup + "00 99 26 7f 00 9a 26 7f"})).score;
    return score.instruments[score.notes.at(0).instrument].name + " " +
           score.instruments[score.notes.at(1).instrument].name;
  };
  EXPECT_EQ(instruments(gs + gs_drums), "snare snare");
  EXPECT_EQ(instruments(gs_drums + gs), "snare piano");
  EXPECT_EQ(instruments(exclusive("41 10 42 12 40 10 15 00 1b")), "piano piano");
  EXPECT_EQ(instruments("00 ba 00 78 00 ca 00 00 b9 00 79 00 c9 00 "), "piano snare");
  EXPECT_EQ(instruments("00 ba 00 78 00 b9 00 00 00 c9 00 "), "snare piano");
  EXPECT_EQ(instruments(xg + "00 ba 00 7f 00 ca 00 "), "snare snare");
  EXPECT_EQ(instruments(gs + "00 ba 00 7f 00 ca 00 "), "snare piano");
  EXPECT_EQ(instruments(xg + exclusive("43 10 4c 08 0a 07 02")), "snare snare");
}

TEST(Midi, MasterTuningMovesAllButTheDrums) {
  for (const std::string& tuning :
       {exclusive("7f 7f 04 03 00 60") + exclusive("7f 7f 04 04 00 3e"),
        exclusive("41 10 42 12 40 00 00 00 05 0f 04 28") + exclusive("41 10 42 12 40 00 05 3e 7d"),
        exclusive("43 10 4c 00 00 00 00 05 0f 04") + exclusive("43 10 4c 00 00 06 3e")}) {
    EXPECT_EQ(notes_of(midi({"00 b1 07 7f " + tuning + "00 90 3c 7f 00 91 3c 7f 00 99 3c 7f"})),
              "0+0 58.5; 0+0 58.5; 0+0 60; ");
  }
}

TEST(Midi, ToneJsControllersAtOneInstantGoInTheOrderThatMakesSense) {
  const Note note = load(R"({"tracks": [{"controlChanges": {
      "6": [{"time": 0, "value": 0.0945}, {"time": 0, "value": 0.5118}], "11": [{"time": 0, "value": 0.5}],
      "100": [{"time": 0, "value": 0}, {"time": 0, "value": 0.0157}, {"time": 0, "value": 1}],
      "101": [{"time": 0, "value": 0}, {"time": 0, "value": 1}], "121": [{"time": 0, "value": 0}]},
      "pitchBends": [{"time": 0, "value": -1}], "notes": [{"time": 0, "duration": 1, "midi": 60}]}]})")
                        .score.notes.at(0);
  EXPECT_EQ(note.pitch.key, 49);  // A range of 12, and one semitone of coarse tuning.
  EXPECT_EQ(note.gain, 0.25);
}

TEST(Midi, TheOlderExportHasItsOwnKeysForChannelAndProgram) {
  const std::string json =
      R"({"tracks": [{"channelNumber": -1, "instrumentNumber": -1, "notes": []},
      {"channelNumber": 9, "instrument": "kit", "notes": [{"time": 0, "duration": 0.25, "midi": 38}]},
      {"channelNumber": 0, "instrumentNumber": 48, "notes": [{"time": 0, "duration": 0.5, "midi": 60}],
       "controlChanges": {"64": [{"time": 0.1, "value": 1}, {"time": 2, "value": 0}]}}]})";
  EXPECT_EQ(notes_of(json), "0+0.25 38; 0+2 60; ");
  EXPECT_EQ(load(json).score.instruments.at(0).name + load(json).score.instruments.at(1).name,
            "snarepad");
}

TEST(Midi, ProgramsAndDrumsChoosePresetsAndPartsCanBeSelected) {
  std::string names;
  for (const Instrument& instrument : load(midi(kBand)).score.instruments)
    names += instrument.name + " ";
  EXPECT_EQ(names, "brass kick snare tom ");
  LoadOptions options;
  options.selection.channels = {10};
  EXPECT_EQ(load(midi(kBand), options).score.notes.size(), 3U);
  options.selection = {{1}, {}};
  EXPECT_EQ(load(midi(kBand), options).score.notes.size(), 1U);
  options.selection = {{1}, {10}};
  EXPECT_THROW(load(midi(kBand), options), InputError);
}

TEST(Midi, ToneJsSharesThePedalOfAChannelButNotItsVolume) {
  const std::string json = R"({"header": {"ppq": 480}, "novelty": 1, "tracks": [
      {"channel": 0, "notes": [{"time": 0, "duration": 0.25, "midi": 60, "name": "C4", "velocity": 0.5, "ticks": 0}]},
      {"channel": 0, "controlChanges": {"7": [{"time": 0, "value": 0.5}], "64": [{"time": 0, "value": 1}, {"time": 2, "value": 0}]}},
      {"channel": 1, "notes": [{"time": 1, "duration": 0.25, "name": "D4"}]}]})";
  EXPECT_EQ(notes_of(json), "0+2 60; 1+0.25 62; ");
  EXPECT_EQ(load(json).score.notes[0].gain, 1);
}

}  // namespace
}  // namespace adsr::test
