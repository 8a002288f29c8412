#include "adsr/io/signal/signal_reader.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "adsr/io/signal/channels.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Levels = std::vector<float>;

const Levels kLevels{0, 0.25F, 0.5F, 1, 0.75F, 0.5F, 0.5F, 0.5F, 0.25F, 0.05F, 0, 0};

// kLevels at 2 kHz. In `row`, {0} is the frame, {1} seconds, {2} milliseconds and {3} the level.
std::string rows(const std::string& row, char decimal_mark = '.') {
  std::string text;
  for (std::size_t i = 0; i < kLevels.size(); ++i) {
    const auto frame = static_cast<double>(i);
    text += fmt::format(fmt::runtime(row), i, frame / 2000, frame / 2, kLevels[i]);
  }
  std::ranges::replace(text, '.', decimal_mark);
  return text;
}

Signal read(const std::string& bytes, const SignalOptions& options = {}) {
  Warnings warnings;
  Signal signal = read_csv_signal(bytes, "a.csv", options, warnings);
  EXPECT_EQ(warnings, Warnings{});
  return signal;
}

void expect_levels(const std::string& bytes, const SignalOptions& options = {}) {
  SCOPED_TRACE(bytes);
  const Signal signal = read(bytes, options);
  EXPECT_EQ(signal.samples, kLevels);
  EXPECT_EQ(signal.rate, 2000);
  EXPECT_EQ(signal.origin, 0);
}

void expect_refusal(const std::string& bytes, const std::string& part,
                    const SignalOptions& options = {}) {
  EXPECT_TRUE(holds(refusal_of([&] { read(bytes, options); }), part));
}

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

TEST(CsvSignal, JoinsUnevenTimesWithLinesAndSaysSo) {
  Warnings warnings;
  const Signal signal =
      read_csv_signal("time (s),level\n0,0\n1,1\n2,1\n6,0\n", "a.csv", {}, warnings);
  EXPECT_EQ(signal.samples, (Levels{0, 1, 1, 0.75, 0.5, 0.25, 0}));
  EXPECT_TRUE(holds(warnings.at(0), "uneven"));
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
  expect_refusal(good + "0.006,nan\n", "a.csv: line 14, column 2: the value is NaN");
  expect_refusal(good + "0.006,-inf\n", "infinite");
  expect_refusal(good + "0.006,oops\n", "line 14, column 2: \"oops\" is not a number");
  expect_refusal(good + "oops,0\n0.0065,0\n", "line 14, column 1: \"oops\" is not a number");
  expect_refusal(good + "0.006,\n0.0065,0\n", "the value is missing");
  expect_refusal(good + "0.00", "time goes back");
  expect_refusal(good + "0.006", "cut off");
}

TEST(Channels, TheLoudestIsTakenUnlessItLacksNotes) {
  Warnings warnings;
  EXPECT_EQ(combine_channels({{0, 0.5, 0}, {0, -1, 0}, {0, 0, 0}}, "a", warnings),
            (Levels{0, -1, 0}));
  Channels panned(2, std::vector<float>(2048));
  panned[0][10] = 1;
  panned[1][2000] = 0.5;
  const std::vector<float> both = combine_channels(panned, "a", warnings);
  EXPECT_EQ(both[10], 1);
  EXPECT_EQ(both[2000], 0.5);
  EXPECT_EQ(warnings, Warnings{});
  combine_channels({{1, 0, 1}, {0, 0.5, 0}}, "a", warnings);
  EXPECT_TRUE(holds(warnings.at(0), "channel 1 is the loudest"));
}

}  // namespace
}  // namespace adsr::test
