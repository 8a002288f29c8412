#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

std::string described(const std::string& text) {
  const Score score = load(text).score;
  std::string words;
  for (const Note& note : score.notes) {
    words += fmt::format("{} {} {} {:.4} {:.4} {}; ", note.start.count(), note.duration.count(),
                         note.pitch.key, note.velocity, note.gain,
                         score.instruments[note.instrument].name);
  }
  return words;
}

TEST(NoteTable, ReadsInEveryDialect) {
  for (const std::string text :
       {"start,duration,pitch,velocity\n0,0.5,C4,0.8\n1.25,0.25,64,\n",
        "\xEF\xBB\xBFsep=;\r\nStart;Duration;Pitch;Velocity;\r\n0;0,5;C4;0,8;\r\n1,250;0,25;E4;;"
        "\r\n;;;;\r\n",
        "My tune\r\rstart\tend\tnote\tvelocity\r0\t0.5\tC4\t80%\r1.25\t1.5\t64",
        "\"\",\"start\",\"duration\",\"pitch\",\"velocity\"\n\"1\",\"0\",\"0,5\",\"C4\",\"0,"
        "8\"\n\"2\",\"1,25\",\"0,25\",\"E4\",\"1\"\n",
        "# start duration pitch velocity\n0   500ms C4 0.8\n# a rest\n1.25 0.25 E4 1\n",
        "Start (ms)|duration [ms]|pitch|velocity|comment\n0|500|60|0.8|\"two\nlines\"\n1250|0.25 "
        "s|64|1|\n",
        "start;duration;pitch;velocity\n0 s;0,5 s;60;8,0E-01\n1,25 s;250 ms;64;0 dB\n"}) {
    EXPECT_EQ(described(text), "0 0.5 60 0.8 1 default; 1.25 0.25 64 1 1 default; ") << text;
  }
}

TEST(NoteTable, OtherColumnsAndRowsLoseNoNote) {
  for (const std::string text : {"start (ms),duration (ms)\n0,500\n\"1,000\",500\n",
                                 "start;duration\n[ms];s\n0;0,5\n1000;0,5\n",
                                 "comment,start,duration\n#1,0,0.5\n# a rest\n,1,0.5\n",
                                 "start,duration,Lyrics\n0,0.5,la\n1,0.5,\n"}) {
    EXPECT_EQ(described(text), "0 0.5 69 1 1 default; 1 0.5 69 1 1 default; ") << text;
  }
  EXPECT_TRUE(holds(load("start,end,Lyrics\n0,1,la").warnings.at(0),
                    R"(column 3: unknown heading "Lyrics", so its column is not played)"));
}

TEST(NoteTable, HasTheKeysAndUnitsOfANote) {
  EXPECT_EQ(
      described(
          "start,duration,frequency,velocity,gain (dB),instrument\n0,1,0.88 kHz,100,-20,Pad\n"),
      "0 1 81 0.7874 0.1 pad; ");
  const std::string transcribed =
      "start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\n0.5,1,60,127,1,1,2\n";
  EXPECT_EQ(described(transcribed), "0.5 0.5 60 1 1 default; ");
  EXPECT_TRUE(holds(load(transcribed).warnings.at(0), "pitch_bend is not played"));
}

TEST(NoteTable, ErrorsGiveTheLineAndColumn) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"start,duration,pitch\n0,1,C4\n1,1,H4\n", "line 3, column 3: expected a MIDI number"},
           {"start,duration,velocty\n0,1,1\n", R"(line 1, column 3: unknown heading "velocty")"},
           {"start,duration\n0,1\n0,5,1\n", R"(line 3, column 3: "1" is under no heading)"},
           {"start,duration\n0,\n", R"(line 2, column 1: the key "duration" is missing)"},
           {"start,duration\n\"0\",\"#N/A\"\n", "line 2, column 2: expected a time"},
           {"start,duration,pitch,note\n0,1,60,C4\n", "line 2, column 4: repeated key"},
           {"start,duration\nticks,ticks\n0,480\n", "line 2, column 1: expected a time"},
           {"start (beats),duration\n1,1\n", "tempo"},
           {"time,level\n0,1\n", "nor a table of notes"}}) {
    EXPECT_TRUE(holds(load_error(text), message));
  }
}

}  // namespace
}  // namespace adsr::test
