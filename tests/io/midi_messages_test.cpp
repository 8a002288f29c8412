// Pedals, resets, ports, tunings and MPE. A delta of 64 (hex) is half a second.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "adsr/piece.h"
#include "tests/support/midi_files.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const std::string kGeneralReset = exclusive("7e 7f 09 01");
const std::string kGsReset = exclusive("41 10 42 12 40 00 7f 00 41");
const std::string kLowerZone = "00 b0 65 00 00 64 06 00 06 0f ";
const std::string kFirstTuning = "00 b0 65 00 00 64 03 00 06 00 ";
const std::string kWait = "64 ff 01 00 ";

std::string repeated(const std::string& hex, int count) {
  std::string all;
  while (count-- > 0) all += hex + " ";
  return all;
}

std::string instruments_of(const std::vector<std::string>& tracks) {
  const Score score = load(midi(tracks)).score;
  std::string names;
  for (const Note& note : score.notes) names += score.instruments[note.instrument].name + " ";
  return names;
}

// Once every change up to that time has ended.
double key_at(const Score& score, std::size_t index, double time) {
  const Note& note = score.notes.at(index);
  const NoteChanges changes =
      score.changes[note.changes].within(note.start, Seconds(time) - note.start);
  return note.pitch.key + (changes.bends.empty() ? 0 : changes.bend_of(changes.bends.back()));
}

TEST(MidiMessages, SostenutoHoldsOnlyTheKeysThatWereDown) {
  EXPECT_EQ(
      notes_of(midi(
          {"00 90 30 7f 32 b0 42 7f 32 80 30 00 00 90 48 7f 00 b0 42 70 64 80 48 00 64 b0 42 00"})),
      "0+1.5 48; 0.5+0.5 72; ");
  // Whichever pedal is lifted last ends the note.
  EXPECT_EQ(notes_of(midi({"00 90 30 7f 00 b0 42 7f 00 80 30 00 32 b0 40 7f 32 42 00 64 40 00"})),
            "0+1 48; ");
  EXPECT_EQ(notes_of(midi(
                {"00 90 30 7f 00 b0 42 7f 00 40 7f 00 80 30 00 64 b0 40 00 64 79 00 " + kWait})),
            "0+1 48; ");
}

TEST(MidiMessages, AResetClearsControllersBendPedalAndProgram) {
  for (const std::string& reset : {kGeneralReset, kGsReset, exclusive("43 10 4c 00 00 7e 00")}) {
    const std::string track = fmt::format(
        "00 c0 38 00 b0 07 00 00 0a 00 00 40 7f 00 e0 00 00 00 90 3c 7f 00 3c 00 {0}{1}"
        "64 90 3c 7f 64 3c 00 {0}",
        kWait, reset);
    EXPECT_EQ(notes_of(midi({track})), "0+0.5 58; 1+0.5 60; ");
    EXPECT_EQ(instruments_of({track}), "brass piano ");
    const Note after = load(midi({track})).score.notes.at(1);
    EXPECT_EQ(after.gain, 1);
    EXPECT_FALSE(after.pan);
  }
}

TEST(MidiMessages, BankOf127IsDrumsOnlyWhereXgMayBeMeant) {
  const std::string note = "00 b0 00 7f 00 c0 00 00 90 26 7f";
  EXPECT_EQ(instruments_of({note}), "snare ");
  EXPECT_EQ(instruments_of({kGeneralReset + note}), "piano ");
  EXPECT_EQ(instruments_of({exclusive("7e 7f 09 03") + note}), "piano ");
}

TEST(MidiMessages, PortsAndNamedDevicesAreApart) {
  const std::string drum = kGsReset + exclusive("41 10 42 12 40 1a 15 02 0f") + "64 9a 24 7f";
  for (const auto& [first, second] :
       {std::pair{"00 ff 21 01 00 ", "00 ff 21 01 01 "}, {"00 ff 09 01 41 ", "00 ff 09 01 42 "}}) {
    EXPECT_EQ(instruments_of({first + drum, second + kGsReset}), "kick ");
    EXPECT_EQ(instruments_of({second + drum, second + kGsReset}), "piano ");
    EXPECT_EQ(notes_of(midi(
                  {first + exclusive("7f 7f 04 04 00 3e"), second + std::string("00 90 3c 7f")})),
              "0+0 60; ");
  }
}

TEST(MidiMessages, ADeviceHasTheNumberThatAnyTrackGivesIt) {
  EXPECT_EQ(
      notes_of(midi({"00 ff 21 01 00 00 ff 09 01 41 00 e0 00 60",
                     "00 ff 21 01 01 00 ff 09 01 42 00 e0 00 00", "00 ff 09 01 42 00 90 40 7f"})),
      "0+0 62; ");
}

TEST(MidiMessages, AllSoundOffFadesWhatSoundsAndSparesLaterNotes) {
  // A pad is released, and then cut.
  const Piece piece =
      Piece::parse(midi({"00 c0 58 00 90 3c 7f 81 48 3c 00 32 b0 78 00 32 90 3c 7f 64 3c 00"}));
  std::vector<float> samples;
  piece.render([&](std::span<const float> part) {
    samples.insert(samples.end(), part.begin(), part.end());
  });
  const auto peak = [&](double from, double to) {
    const auto frame = [&](double time) {
      return samples.begin() + std::lround(time * 48000) * piece.channels();
    };
    return std::abs(*std::max_element(frame(from), frame(to),
                                      [](float a, float b) { return std::abs(a) < std::abs(b); }));
  };
  EXPECT_GT(peak(1.25, 1.253), 0.001);
  EXPECT_LT(peak(1.2545, 1.255), peak(1.2, 1.25) / 8);
  EXPECT_LT(peak(1.2551, 1.5), 1e-7);
  EXPECT_GT(peak(1.5, 2), 0.01);
}

TEST(MidiMessages, MasterVolumeCounts) {
  for (const std::string& volume :
       {exclusive("7f 7f 04 01 40 40"), exclusive("41 10 42 12 40 00 04 40 7c"),
        exclusive("43 10 4c 00 00 04 40")})
    EXPECT_NEAR(load(midi({volume + "00 95 3c 7f"})).score.notes.at(0).gain, 0.254, 0.001);
}

TEST(MidiMessages, EachTuningMessageMovesItsKey) {
  const std::string name = repeated("20", 16);
  const std::string keys = repeated("7f 7f 7f", 69) + "45 20 00 " + repeated("7f 7f 7f", 58) + "00";
  const std::string coarse = repeated("40", 9) + "59 40 40 ";
  const std::string fine = repeated("40 00", 9) + "50 00 40 00 40 00 ";
  const std::string bank_two = "00 b0 65 00 00 64 04 00 06 02 00 64 03 00 06 05 ";
  for (const std::string& tuning :
       {exclusive("7f 7f 08 02 00 01 45 45 20 00") + kFirstTuning,
        kFirstTuning + exclusive(fmt::format("7e 7f 08 01 00 {}{}", name, keys)),
        exclusive(fmt::format("7e 7f 08 04 02 05 {}{}", name, keys)) + bank_two,
        exclusive(fmt::format("7e 7f 08 05 02 05 {}{}00", name, coarse)) + bank_two,
        exclusive(fmt::format("7e 7f 08 06 02 05 {}{}00", name, fine)) + bank_two,
        exclusive("7e 7f 08 07 02 05 01 45 45 20 00") + bank_two,
        exclusive("7e 7f 08 08 00 00 01 " + coarse), exclusive("7f 7f 08 09 00 00 01 " + fine),
        exclusive("41 10 42 12 40 11 40 " + coarse + "56"), exclusive("41 10 42 12 40 11 49 59 0d"),
        exclusive("43 10 4c 08 00 4a 59"),
        // In two packets, and as an escape.
        std::string("00 f0 04 43 10 4c 08 00 f7 04 00 4a 59 f7 "),
        std::string("00 f7 09 f0 43 10 4c 08 00 4a 59 f7 ")}) {
    const std::string file = midi({tuning + "00 90 45 7f 00 3c 7f 00 91 45 7f"});
    EXPECT_EQ(notes_of(file), "0+0 69.25; 0+0 60; 0+0 69; ") << tuning;
    EXPECT_EQ(load(file).advice, Warnings());
  }
}

TEST(MidiMessages, APartCanBeShiftedTunedAndGivenABendRange) {
  for (const std::string& setup :
       {exclusive("41 10 42 12 40 11 16 3d 5c"), exclusive("43 10 4c 08 00 08 3d"),
        exclusive("41 10 42 12 40 11 2a 00 00 05") + "00 e0 00 00 ",
        exclusive("41 10 42 12 40 21 10 43 4c") + "00 e0 00 00 ",
        exclusive("43 10 4c 08 00 23 43") + "00 e0 00 00 ",
        std::string("00 b0 65 00 00 64 02 00 06 3e 00 61 00 ")})
    EXPECT_EQ(notes_of(midi({setup + "00 90 3c 7f 00 91 3c 7f"})), "0+0 57; 0+0 60; ") << setup;
}

TEST(MidiMessages, OnlyARealTimeTuningMovesANoteThatSounds) {
  for (const auto& [kind, moved] : {std::pair{"7f", 70.0}, {"7e", 69.0}}) {
    const std::string retune = exclusive(fmt::format("{} 7f 08 07 00 00 01 45 46 00 00", kind));
    const std::string track =
        fmt::format("{}00 90 45 7f 00 3c 7f {}{}64 90 45 7f", kFirstTuning, kWait, retune);
    const Score score = load(midi({track})).score;
    EXPECT_EQ(key_at(score, 0, 0.4), 69);
    EXPECT_EQ(key_at(score, 0, 0.6), moved);
    EXPECT_EQ(key_at(score, 1, 0.6), 60);
    EXPECT_EQ(score.notes.at(2).pitch.key, 70);
  }
}

TEST(MidiMessages, AZoneOfMpeHasWideBendsAndNoDrums) {
  const std::string notes = "00 e1 00 50 00 91 3c 7f 00 99 40 7f";
  EXPECT_EQ(notes_of(midi({kLowerZone + notes})), "0+0 72; 0+0 64; ");
  EXPECT_EQ(instruments_of({"00 c0 38 " + kLowerZone + notes}), "brass brass ");
  // A range on any member is that of all.
  EXPECT_EQ(notes_of(midi({kLowerZone + "00 b5 65 00 00 64 00 00 06 18 " + notes})),
            "0+0 66; 0+0 64; ");
  EXPECT_EQ(notes_of(midi({kLowerZone + "00 b0 06 00 " + notes})), "0+0 60.5; 0+0 64; ");
  EXPECT_EQ(notes_of(midi({kLowerZone + "00 e1 00 50 00 91 3c 7f 64 b0 06 00 64 91 3e 7f"})),
            "0+0.5 72; 1+0 62; ");
  // The upper zone takes channels 10 to 15 away, and its manager bends them.
  EXPECT_EQ(notes_of(midi(
                {kLowerZone + "00 bf 65 00 00 64 06 00 06 06 00 ef 00 00 00 e0 00 60 " + notes})),
            "0+0 73; 0+0 62; ");
}

TEST(MidiMessages, TheManagerReachesReleasedNotesButTheNextNotesBendDoesNot) {
  const std::string file = midi({kLowerZone + "00 b0 40 7f 00 91 3c 7f 32 3c 00 00 e1 00 50 00 91 "
                                              "40 7f 32 e0 00 00 00 91 40 00 64 b0 40 00"});
  EXPECT_EQ(notes_of(file), "0+1 60; 0.25+0.75 76; ");
  const Score score = load(file).score;
  EXPECT_EQ(key_at(score, 0, 0.4), 60);
  EXPECT_EQ(key_at(score, 0, 0.6), 58);
  EXPECT_EQ(key_at(score, 1, 0.6), 74);
}

TEST(MidiMessages, WhatIsNotPlayedIsToldOnceIfANoteReliesOnIt) {
  const std::string notes = "00 90 3c 7f 64 3c 00 00 3e 7f 64 3e 00 ";
  for (const auto& [setup, name] : std::vector<std::pair<std::string, std::string>>{
           {"00 b0 41 7f ", "portamento"},
           {"00 b0 01 40 ", "modulation"},
           {"00 b0 7e 01 ", "mono mode"},
           {"00 b0 45 7f ", "second hold"},
           {"00 b0 63 18 00 62 26 00 06 30 ", "single drums"},
           {exclusive("41 10 42 12 40 11 17 09 00 0f"), "detuning"},
           {exclusive("7f 7f 09 01 00 00 42"), "routing"},
           {exclusive("7f 7f 08 02 00 01 3c 3d 00 00"), "no channel selects"}}) {
    const Input input = load(midi({setup + notes}));
    ASSERT_EQ(input.advice.size(), 1U) << name;
    EXPECT_TRUE(holds(input.advice.front(), name));
    EXPECT_EQ(input.warnings, Warnings());
  }
  for (const std::string setup : {"00 b0 41 00 00 01 00 ", "00 b1 41 7f ", "00 b0 41 7f 00 79 00 "})
    EXPECT_EQ(load(midi({setup + notes})).advice, Warnings()) << setup;
}

}  // namespace
}  // namespace adsr::test
