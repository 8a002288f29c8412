#include <fmt/format.h>
#include <gtest/gtest.h>

#include "tests/support/midi_files.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

std::string described(const std::string& text, const LoadOptions& options = {}) {
  const Score score = load(text, options).score;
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
                                 "# sample length\nstart,duration\n0,0.5\n1,0.5\n",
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
           {"start,duration,pitch,note\n0,1,60,D4\n", "line 2, column 4: this pitch disagrees"},
           {"start,end,duration\n0,1,1\n1,2,2\n",
            "line 3, column 3: this duration disagrees with the end"},
           {"start,duration\nticks,ticks\n0,480\n",
            R"(line 1, column 1: "start" counts ticks; give)"},
           {"FRAME,VALUE,DURATION\n0,220,4410\n", "--times samples:44100"},
           {"start,end,pitch\n0,1,220\n1,2,330\n",
            "column 3: the numbers under \"pitch\" look like hertz"},
           {"start,end,instrument\n0,1,pianno\n", R"(did you mean "piano"?)"},
           {"0.0,0.5,60\n", "--header start,end,pitch"},
           {"0.0 0.5 60\n", "--header start,end,pitch"},
           {"start (beats),duration\n1,1\n", "tempo"},
           {"time,level\n0,1\n", "nor a table of notes"}}) {
    EXPECT_TRUE(holds(load_error(text), message));
  }
}

LoadOptions with(const std::string& times, std::optional<double> tempo = {}) {
  LoadOptions options;
  if (!times.empty()) options.table.set_times(times);
  options.table.tempo = tempo;
  return options;
}

const std::string kTwoNotes = "0+0.5 60; 1+0.5 63; ";

TEST(NoteTable, ReadsWhatOtherProgramsWriteWithoutAWord) {
  for (const auto& [text, options] : std::vector<std::pair<std::string, LoadOptions>>{
           // MusicNet, whose end_beat is a length.
           {"start_time,end_time,instrument,note,start_beat,end_beat,note_value\n"
            "0,22050,1,60,0.0,1.0,Quarter\n44100,66150,41,63,2.0,1.0,Quarter\n",
            {}},
           // partitura's performances, and its scores with an upbeat.
           {"onset_sec,duration_sec,onset_tick,duration_tick,pitch,velocity,track,channel,id\n"
            "0,0.5,0,480,60,64,0,0,n0\n1,0.5,960,480,63,64,0,0,n1\n",
            {}},
           {"onset_beat,duration_beat,onset_quarter,duration_quarter,onset_div,duration_div,pitch,"
            "voice,id\n"
            "-2,2,-1,1,0,4,60,1,a\n2,2,1,1,8,4,63,1,b\n",
            with("", 120)},
           // music21.
           {"offset,quarterLength,nameWithOctave\n0.0,1/3,C4\n1/3,1/3,Rest\n2/3,1/3,E-4\n",
            with("", 40)},
           {"offset,duration,name,midi\n0,0.5,C,60\n1,0.5,E-,63\n", with("seconds")},
           // pretty_midi with pandas.
           {",pitch,start,end,step,duration\n0,60,0.0,0.5,0.0,0.5\n1,63,1.0,1.5,1.0,0.5\n", {}},
           {"id,start,duration,note,midi_note\n1,0,0.5,C,60\n2,1,0.5,D#,63\n", {}},
           {"startTime,endTime,noteNumber\n0,0.5,60\n1,1.5,63\n", {}},
           {"start,end,pitch,note\n0,0.5,60,C4\n1,1.5,63,Eb4\n", {}},
           {"# onset,offset,note\n0.000\t0.500\t60.000\n1.000\t1.500\t63.000\n", {}},
           {"start,end,key\n0,480,60\n960,1440,63\n", with("ticks:480", 120)},
           {"start,end,label\n0,500,C4\n1000,1500,D#4\n", with("ms")},
           {"start,end,pitch\n0,4000,60\n8000,12000,63\n", with("samples:8000")}}) {
    EXPECT_EQ(notes_of(text, options), kTwoNotes) << text;
    EXPECT_EQ(load(text, options).warnings, Warnings()) << text;
    EXPECT_EQ(load(text, options).advice, Warnings()) << text;
  }
}

TEST(NoteTable, SonicVisualiserHasHertzAndLevels) {
  const std::string expected = "0 0.5 57 0.8 1 default; 1 0.5 69 0.4 1 default; ";
  EXPECT_EQ(described("TIME,VALUE,DURATION,LEVEL,LABEL\n0,220,0.5,0.8,\n1,440,0.5,0.4,b\n"),
            expected);
  EXPECT_EQ(described("FRAME,VALUE,DURATION,LEVEL,LABEL\n0,220,50,0.8\n100,440,50,0.4\n",
                      with("samples:100")),
            expected);
  const std::string keys = "TIME,VALUE,DURATION\n0,60,0.5\n1,63,0.5\n";
  EXPECT_EQ(notes_of(keys), kTwoNotes);
  EXPECT_TRUE(holds(load(keys).advice.at(0), "are read as MIDI numbers"));
}

TEST(NoteTable, AGivenHeaderNamesOrRenamesTheColumns) {
  LoadOptions options;
  options.table.header = {"start", "end", "pitch"};
  for (const std::string text :
       {"0.0,0.5,60\n1.0,1.5,63\n", "von;bis;Ton\r\n0;0,5;60\r\n1;1,5;63\r\n",
        "0 0.5 C4\n1 1.5 Eb4\n",
        // Audacity's labels.
        "0,000000\t0,500000\tC4\n\\\t100,0\t200,0\n1,000000\t1,500000\tEb4\n"}) {
    EXPECT_EQ(notes_of(text, options), kTwoNotes) << text;
    EXPECT_EQ(load(text, options).warnings, Warnings()) << text;
  }
  EXPECT_TRUE(
      holds(load("0,1,60,99\n", options).warnings.at(0), "is past the columns of --header"));
  EXPECT_THROW(load("a,b,c\n", options), InputError);
  EXPECT_THROW(load("n/a,0.5,60\n1,1.5,63\n", options), InputError);
  EXPECT_THROW(load(R"([{"start": 0, "end": 1}])", options), InputError);
  EXPECT_THROW(load("start,end\n0,1\n", with("", 120)), InputError);
}

TEST(NoteTable, WhatIsProbablyMisreadGetsAWarning) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"onset,duration,pitch\n0,1,82.41\n1,1,110.0\n", "look like hertz"},
           {"onset,duration,pitch\n0,1,81\n1,1,147\n", "look like hertz"},
           {"start_time,end_time,note\n4410,26460,60\n26460,48510,64\n",
            "13.5 hours; if they count something else, give --times"},
           {"start,duration,pitch\n0,1,C4\n1,1,\n2,1,\n",
            "line 3, column 1: this note has no pitch"},
           {"start,duration,pitch\n0,1,E-4\n1,1,B-1\n", R"("B-1" is read as octave -1)"},
           {"start,end,pitch,instrument\n0,1,60,Violin\n1,2,60,Viola\n",
            R"("Violin" is no built-in preset)"},
           {"start,end,pitch,instrument\n0,1,60,bass\n1,2,60,Piano1\n",
            R"("bass" is no built-in preset)"},
           {"start,end,pitch,alter,octave\n0,1,60,0,4\n",
            R"("alter", so its column is not played; nor are "octave")"},

           {"start,end,key\n0,1,C major\n", R"(the cells under "key" are no pitch)"}}) {
    const Warnings warnings = load(text).warnings;
    ASSERT_EQ(warnings.size(), 1U) << text;
    EXPECT_TRUE(holds(warnings.front(), message));
  }
}

TEST(NoteTable, OffsetsWithinMeasuresGetAWarning) {
  const std::string bar = "measure,offset,quarterLength,pitch\n1,0,2,60\n1,2,2,62\n";
  EXPECT_TRUE(
      holds(load(bar + "2,0,2,64\n", with("", 60)).warnings.at(0), "the start of each measure"));
  EXPECT_EQ(load(bar + "2,4,2,64\n", with("", 60)).warnings, Warnings());
}

TEST(NoteTable, WhatMayBeMeantGetsAdviceOnly) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"start,duration\n0,1\n", "every note is A4"},
           {"start,duration,pitch\n0,480,60\n", "--times ticks:480"},
           {"time,pitch,duration\n0,60,12\n12,62,12\n24,64,6\n", "a usual note lasts 12 s"},
           {"start_ms,duration,pitch\n0,500,60\n",
            R"("duration" has no unit, so it is read as seconds)"},
           {"start,end,pitch\n0,1,60\n1,2,-1\n", R"(for silence, write "rest")"},
           {"id,time_ms,value,duration_ms\n1,0,64.3,1\n",
            "MIDI numbers; to play them as hertz, give --header _,start_ms,frequency,duration_ms"},
           {"TIME,VALUE,DURATION,LABEL\n0,64.3,1\n", "are read as hertz"}}) {
    EXPECT_EQ(load(text).warnings, Warnings());
    EXPECT_TRUE(holds(load(text).advice.at(0), message));
  }
  for (const std::string text :
       {"start (s),duration (s),pitch\n0,4800,60\n", "start,end,pitch\n100,101,60.5\n"})
    EXPECT_EQ(load(text).warnings.size() + load(text).advice.size(), 0U) << text;
}

TEST(NoteTable, AHyphenIsAFlatButInTheLowestOctave) {
  EXPECT_EQ(notes_of("start,end,pitch\n0,0,B-3\n0,0,B--3\n0,0,C-1\n0,0,F#-1\n0,0,B-0\n"),
            "0+0 58; 0+0 57; 0+0 0; 0+0 6; 0+0 22; ");
}

TEST(NoteTable, InstrumentsAreProgramsOrGiveWayToAPreset) {
  const std::string table = "start,end,instrument,note\n0,1,1,60\n1,2,41,60\n";
  EXPECT_EQ(described(table), "0 1 60 1 1 piano; 1 1 60 1 1 pad; ");
  LoadOptions options;
  options.preset = "brass";
  for (
      const std::string& text :
      {table, std::string("start,end,instrument,note\n0,1,pianno,60\n1,2,Tuba,60\n"),
       std::string(
           R"([{"start": 0, "end": 1, "pitch": 60, "instrument": "tuba"}, {"start": 1, "end": 2, "pitch": 60}])")}) {
    EXPECT_EQ(described(text, options), "0 1 60 1 1 brass; 1 1 60 1 1 brass; ");
    EXPECT_EQ(load(text, options).warnings, Warnings());
  }
}

}  // namespace
}  // namespace adsr::test
