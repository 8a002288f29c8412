#include <fmt/format.h>
#include <gtest/gtest.h>

#include "adsr/io/signal/channels.h"
#include "adsr/io/signal/signal_reader.h"
#include "tests/support/csv_signals.h"

namespace adsr::test::csv {
namespace {

TEST(CsvSignal, ReadsTablesAsProgramsWriteThem) {
  expect_levels("frame,time,voice,gate,stage,level\n" + rows("{0},{1},0,1,attack,{3}\n"));
  expect_levels(rows("{1},{3}\n"));
  expect_levels(rows("{0}, {1:e}, {3:+f}\r\n"));
  expect_levels(rows("  {1:8f}   {3:8f}\n"));
  expect_levels(rows("t={1} level={3}\n"));
  expect_levels("# time level\n" + rows("{1} {3}\n"));
  expect_levels("level\ttime_ms\r" + rows("{3}\t{2}\r"));
  expect_levels("\xEF\xBB\xBFMy synth, take 2\n\n\"Time (ms)\",\"Out\"\n" +
                rows("\"{2}\",\"{3}\"\n") + ",\n,\n");
  expect_levels("sep=;\nZeit [s];Pegel;\n" + rows("{1};{3};\n", ','));
  expect_levels("time,level\n" + rows("\"{1}\",\"{3}\"\n", ','));
  expect_levels("Time,Channel A\n(ms),(V)\n\n" + rows("{2},{3}\n"));
  expect_levels("X,CH1,Start,Increment,\nSequence,Volt,0,5e-4,\n" + rows("{0},{3},\n"));
  expect_levels(rows("{2} ms,{3} V\n"));
}

TEST(CsvSignal, TellsThousandsFromDecimalsByTheRestOfTheColumn) {
  const Levels counts{0, 510, 1020, 0};
  EXPECT_EQ(read("ms,level\n0,0\n1,510\n2,\"1,020\"\n3,0\n").samples, counts);
  EXPECT_EQ(read("ms;level\n0;0\n1;510\n2;1.020\n3;0\n").samples, counts);
  EXPECT_EQ(read("ms;level\n100;0\n101;1,125\n102;2,250\n103;0\n").samples,
            (Levels{0, 1.125, 2.25, 0}));
}

TEST(CsvSignal, ReadsUtf16) {
  std::string wide = "\xFF\xFE";
  for (const char letter : "time\tlevel\r\n" + rows("{1}\t{3}\r\n")) wide.append({letter, '\0'});
  expect_levels(wide);
}

TEST(CsvSignal, TakesTheRateAndTheUnitFromOptions) {
  expect_levels(rows("{3}\n"), {.rate = 2000});
  expect_levels(rows("{3}\n", ','), {.rate = 2000});
  expect_levels("sample\n" + rows("{3}\n"), {.rate = 2000});
  expect_levels("frame,level\n" + rows("{0},{3}\n"), {.rate = 2000});
  expect_levels(rows("{0},{3}\n"), {.rate = 2000});
  expect_levels(rows("{2},{3}\n"), {.rate = 2000});
  expect_levels(rows("{2},{3}\n"), {.time_unit = TimeUnit::milliseconds});
}

TEST(CsvSignal, PicksAColumnByNameOrNumber) {
  const std::string scope = "Time,CH1 (V),CH2 (V)\n" + rows("{1},3,{3}\n");
  expect_refusal(scope, "pick one with --column");
  for (const char* const column : {"3", "ch2", "CH2 (V)"}) expect_levels(scope, {.column = column});
  expect_refusal(scope, "no column of numbers \"CH9\"", {.column = "CH9"});
}

TEST(CsvSignal, FindsTheRateUnderRoundedTimes) {
  for (const int digits : {4, 6}) {
    std::string text;
    for (int i = 0; i < 44100; ++i)
      text += fmt::format("{:.{}f},{}\n", i / 44100.0 - 0.5, digits, i % 2);
    const Signal signal = read(text);
    EXPECT_EQ(signal.rate, 44100);
    EXPECT_EQ(signal.origin, -0.5);
    EXPECT_EQ(signal.samples.size(), 44100U);
  }
}

TEST(CsvSignal, ANameComesBeforeANumber) {
  const std::string numbered = "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{1},3,{3}\n");
  for (const char* const column : {"2", "2 volt", "3"}) expect_levels(numbered, {.column = column});
  EXPECT_EQ(read(numbered, {.column = "1"}).samples.front(), 3);
  expect_refusal(numbered, R"(columns "1", "2"; pick)");
  expect_levels("t,1 (V),2 (V)\n" + rows("{1},3,{3}\n"), {.column = "2"});
  expect_levels("t,out,2 kHz tone\n" + rows("{1},{3},3\n"), {.column = "2"});
}

TEST(CsvSignal, AnyRowOfNamesServes) {
  expect_levels("X,CH3,CH4,Start,Increment,\nSequence,Volt,Volt,0,5e-4\n" + rows("{0},3,{3},\n"),
                {.column = "ch4"});
  expect_levels("Source,A,B\nProbe,10,10\nTime (s),Volts (V),Volts (V)\n" + rows("{1},3,{3}\n"),
                {.column = "B"});
}

TEST(CsvSignal, SaysWhichColumnItRead) {
  EXPECT_EQ(read("t,Out\n(s),(V)\n" + rows("{1},{3}\n")).column, R"(column "Out")");
  EXPECT_EQ(read(rows("{1},{3}\n")).column, "column 2");
  EXPECT_EQ(read("t,V,V\n" + rows("{1},3,{3}\n"), {.column = "3"}).column, R"(column 3 ("V"))");
  EXPECT_EQ(read(rows("{3}\n"), {.rate = 2000}).column, "");
}

TEST(CsvSignal, TimeComesBeforeTheTimeSinceATrigger) {
  EXPECT_EQ(read("Trigger [s],Time [s],Ch0\n" + rows("{1},1{1},{3}\n")).origin, 10);
}

TEST(CsvSignal, LeavesOutBlankLevelsAtEitherEnd) {
  expect_levels("t,a\n-0.001,\n-0.0005, \n" + rows("{1},{3}\n") + "0.006,\n0.0065,\n");
  expect_levels("t,a,b\n-0.0005,1,\n" + rows("{1},1,{3}\n") + "0.006,1,\n", {.column = "b"});
  expect_levels("a,b\n1,\n" + rows("1,{3}\n") + "1,\n", {.column = "b", .rate = 2000});
  expect_refusal("a,b\n" + rows("1,{3}\n") + "1,\n1,0\n", "line 14, column 2: the value is missing",
                 {.column = "b", .rate = 2000});
}

TEST(CsvSignal, LeavesOutALastRowThatIsCutAndSaysSo) {
  const auto expect_cut = [](const std::string& bytes) {
    EXPECT_EQ(read_with_warning(bytes, "a.csv: line 14: ignored, since the file is cut").samples,
              kLevels);
  };
  for (const char* const end : {"0.00", "0.006", "0.0\r\n", "0.006,-", "0.006,1e-"})
    expect_cut("time,level\n" + rows("{1},{3}\n") + end);
  expect_cut("time,level,gate\n" + rows("{1},{3},1\n") + "0.006,0.");
  expect_cut("level,time\n" + rows("{3},{1}\n") + "0,0.00");
}

TEST(CsvSignal, ReadsAPrintedList) {
  const std::string wrapped = "0. 0.25 0.5 1. 0.75\n  0.5 0.5 0.5 0.25 0.05\n  0. 0.";
  for (const std::string& list :
       {rows("{3},"), rows("{3} ") + "\r\n", rows("{3}\t"), rows("{3};", ','),
        "My synth\n" + rows("{3}, "), "[" + rows("{3}, ") + "]\n", "[" + wrapped + "]",
        "[\n" + rows("  {3},\n") + "]\n", "y = array([" + rows("{3}, ") + "]);\n"}) {
    expect_levels(list, {.rate = 2000});
  }
  expect_levels("# fs = 2000\n" + rows("{3},"));
  expect_levels("Take one" + std::string(11, ',') + "\n" + rows("{3},") + "\nDone\n",
                {.rate = 2000});
  expect_refusal(rows("{3},"), "--rate");
  expect_refusal("[0. 0.1 0.2 ... 0.1 0.]", R"(line 1, value 4: "..." is not a number)");
  expect_refusal("t,a,b,level\n0,1,2,3\n", "under two rows");
  std::string long_list;
  for (int i = 0; i < 10000; ++i) long_list += "0.5,";
  EXPECT_EQ(read(long_list, {.rate = 10}).samples.size(), 10000U);
  expect_refusal(long_list.substr(0, 400) + '\n' + long_list.substr(0, 400),
                 "one sample on each line");
}

TEST(CsvSignal, NamesWhatIsAmbiguousOrBroken) {
  const std::string good = "time,level\n" + rows("{1},{3}\n");
  expect_refusal("", "a.csv: the file is empty");
  expect_refusal("time,level\n", "rows of numbers");
  expect_refusal(rows("{3}\n"), "--rate");
  expect_refusal("time,level\n" + rows("{0},{3}\n"), "--time-unit");
  expect_refusal("1,5\n1,25\n0,5\n0,25\n", "decimal comma", {.rate = 10});
  expect_refusal(good, "its times give a rate of 2000, but --rate says 48000", {.rate = 48000});
  expect_refusal("time\n" + rows("{1}\n"), "none of levels");
  expect_refusal("time,level\nn/a,0\n" + rows("{1},{3}\n"), "line 2, column 1");
  expect_refusal("millis,level\nn/a,0\n" + rows("{2},{3}\n"), "line 2, column 1");
  expect_refusal(good + "0.006,nan\n", "a.csv: line 14, column 2: the value is NaN");
  expect_refusal(good + "0.006,-inf\n", "infinite");
  expect_refusal(good + "0.006,oops\n", "line 14, column 2: \"oops\" is not a number");
  expect_refusal(good + "oops,0\n0.0065,0\n", "line 14, column 1: \"oops\" is not a number");
  expect_refusal(good + "0.006,\n0.0065,0\n", "the value is missing");
  expect_refusal(good + "0.00,0", "time goes back");
  expect_refusal(good + "0.006\n0.0065,0\n", "line 14, column 2: the value is missing");
}

TEST(Channels, TheLoudestComesWithThoseThatHoldSomethingElse) {
  const Levels loudest{0, -1, 0.5, 0};
  const Levels other{0, 0.25, 0, 0.5};
  Signal signal;
  EXPECT_EQ(
      take_channels(signal, {{0, 0.5, -0.25, 0}, other, loudest, {0, 0, 0, 0}, {1e-3F, 0, 0, 0}}),
      2U);
  EXPECT_EQ(signal.samples, loudest);
  EXPECT_EQ(signal.other_channels, Channels{other});
}

TEST(Channels, ThoseOfATableAreResampledTogether) {
  const Signal signal =
      read_with_warning("frame,time,ch1,ch2\n0,0,0,0.5\n1,0.001,1,0\n5,0.005,0,0\n", "uneven");
  EXPECT_EQ(signal.column, R"(column "ch1")");
  ASSERT_EQ(signal.other_channels.size(), 1U);
  EXPECT_EQ(signal.other_channels[0].size(), signal.samples.size());
  EXPECT_EQ(signal.other_channels[0][0], 0.5);
}

}  // namespace
}  // namespace adsr::test::csv
