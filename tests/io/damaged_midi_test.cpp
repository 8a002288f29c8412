#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/midi_files.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

const std::vector<std::string> kTracks{"00 90 3c 7f 64 3c 00", "64 91 40 7f 64 40 00"};
constexpr std::string_view kNotes = "0+0.5 60; 0.5+0.5 64; ";
// Offsets of the last bytes of the count of tracks, and of each track's length.
constexpr std::size_t kCount = 11;
constexpr std::size_t kFirstLength = 21;
constexpr std::size_t kSecondLength = 40;

std::string with_byte(std::size_t offset, int value) {
  std::string file = midi(kTracks);
  file.at(offset) = static_cast<char>(value);
  return file;
}

void expect_mended(const std::string& file, std::string_view cause,
                   std::string_view notes = kNotes) {
  EXPECT_EQ(notes_of(file), notes) << cause;
  const Warnings warnings = load(file).warnings;
  ASSERT_EQ(warnings.size(), 1U) << cause;
  EXPECT_TRUE(holds(warnings[0], cause));
}

TEST(DamagedMidi, ATrackOfAnyWrongLengthIsReadToItsEnd) {
  for (int length = 0; length < 256; ++length) {
    if (length == 11) continue;
    expect_mended(with_byte(kFirstLength, length), "byte 14: track 1 gives its length as");
    expect_mended(with_byte(kSecondLength, length), "byte 33: track 2 gives its length as");
  }
}

TEST(DamagedMidi, WhatPlayersAcceptIsPlayedWithAWarning) {
  const std::string file = midi(kTracks);
  expect_mended(file.substr(0, file.size() - 1), "as 11 bytes, but has 10");
  expect_mended(with_byte(kCount, 1), "the header counts 1 track, but there are 2");
  expect_mended(with_byte(25, 0xFF), "byte 25: track 1 has 1 data byte above 127");
  expect_mended(std::string(128, '\0') + file + std::string(77, '\0'), "skipped 128 bytes");
  expect_mended(std::string(file).insert(33, 3, '\0'), "skipped 3 stray bytes before track 2");
  expect_mended(with_byte(35, 0), "byte 33: the tag of track 2");
  expect_mended(file + file, "a second MIDI file");
  expect_mended(file + "MTrk" + bytes_of("0 0 0 2 0 3c"), "does not count this track");
  expect_mended(file + "MTrk" + bytes_of("0 0 0 9 0 90"), "does not count is cut off");
  expect_mended(midi({kTracks[0] + " 00 ff 2f 00 " + kTracks[1]}),
                "11 bytes after its end-of-track", "0+0.5 60; ");
}

TEST(DamagedMidi, ATagWithinATextIsNoTrack) {
  const std::string file = midi({"00 ff 01 04 4d 54 72 6b " + kTracks[0], kTracks[1]});
  EXPECT_EQ(notes_of(file), kNotes);
  EXPECT_EQ(load(file).warnings, Warnings());
}

TEST(DamagedMidi, ACutOrBrokenFileIsRefusedWithItsOffset) {
  const std::string file = midi(kBand);
  for (std::size_t size = 1; size + 1 < file.size(); ++size) {
    EXPECT_TRUE(holds(load_error(file.substr(0, size)), fmt::format("byte {}: ", size)));
  }
  EXPECT_TRUE(holds(load_error(midi({"00 3c 7f"})), "byte 23: an event has no status"));
  EXPECT_TRUE(holds(load_error(midi({"80 80 80 80 00"})), "byte 22: a variable-length"));
  EXPECT_TRUE(holds(load_error(midi({""}, 1, "00 00")), "byte 12: the time division"));
}

}  // namespace
}  // namespace adsr::test
