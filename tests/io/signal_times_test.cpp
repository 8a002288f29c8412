#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/csv_signals.h"

namespace adsr::test::csv {
namespace {

// As rows(), with {0} the seconds of a clock from 07 on, and {1} the level.
std::string clocked(const std::string& row) {
  std::string text;
  for (std::size_t i = 0; i < kLevels.size(); ++i) {
    text += fmt::format(fmt::runtime(row),
                        fmt::format("{:07.4f}", 7 + static_cast<double>(i) / 2000), kLevels[i]);
  }
  return text;
}

TEST(ClockTimes, AreCountedFromTheFirstRow) {
  for (const char* const row :
       {"2031-05-06T10:20:{0}00000+02:00,{1}\n", "2031-05-06T10:20:{0}Z,{1}\n",
        "2031-05-06 10:20:{0}, {1}\n", "\"5/6/2031 1:20:{0} PM\",{1}\n",
        "06.05.2031;10:20:{0};{1}\n", "10:20:{0}\t{1}\n", "20:{0},{1}\n", "10:20:{0} {1}\n"}) {
    expect_levels(clocked(row));
  }
  expect_levels("Time [s],Out\n" + clocked("2031-05-06T10:20:{0}-08:00,{1}\n"));
  EXPECT_EQ(read("10:20:06.5,\n" + clocked("10:20:{0},{1}\n")).origin, 0.5);
}

TEST(ClockTimes, MayBeATerminalsStamps) {
  for (const char* const row :
       {"10:20:{0} -> {1}\r\n", "10:20:{0} > {1}\n", "[10:20:{0}] {1}\n",
        "10:20:{0} -> gate:1,env:{1}\n", "10:20:{0} -> gate:1\tenv:{1}\n"}) {
    expect_levels(clocked(row));
  }
  const std::string log = "10:20:06.000 -> Ready\n10:20:06.100 -> gate,out\n10:20:06.200 -> \n" +
                          clocked("10:20:{0} -> 1,{1}\n");
  expect_levels(log);
  EXPECT_EQ(read(log).column, R"(column "out")");
  EXPECT_EQ(read_with_warning(log + "10:20:07.0", "cut off").samples, kLevels);
  expect_refusal(log + "10:20:06.000 -> 1,0\n", "line 16: time goes back");
}

TEST(ClockTimes, PassMidnight) {
  const Signal signal = read("23:59:59.98,0\n23:59:59.99,1\n00:00:00.00,1\n00:00:00.01,0\n");
  EXPECT_EQ(signal.rate, 100);
  EXPECT_EQ(signal.samples, (Levels{0, 1, 1, 0}));
}

TEST(ClockTimes, GiveWayToTheSourcesOwnTimeOrRate) {
  expect_levels("10:20:06.000 -> micros,level\n" + rows("10:20:{0:02}.000 -> {1:.4f} s,{3}\n"));
  expect_levels(rows("10:20:{0:02},{3}\n"), {.rate = 2000});
}

TEST(ClockTimes, OfRowsThatComeInBunchesAreEvenedOut) {
  std::string text;
  Levels levels;
  for (int i = 0; i < 1000; ++i) {
    levels.push_back(static_cast<float>(i % 100));
    const int batch = i * 5 / 33 + 1;
    text += fmt::format("10:20:{:06.3f} -> {}\n", batch * 33 / 1000.0, levels.back());
  }
  const Signal signal = read_with_warning(text, "came in at uneven times");
  EXPECT_EQ(signal.samples, levels);
  EXPECT_EQ(signal.rate, 200);
}

TEST(ClockTimes, AFaultyOneIsTold) {
  expect_refusal(clocked("10:20:{0},{1}\n") + "10:2O:08.0,0\n10:20:09.0,0\n",
                 R"(line 13, column 1: "10:2O:08.0" is not a time of day)");
}

float level_at(const Signal& signal, double time) {
  return signal.samples.at(static_cast<std::size_t>(std::lround(time * signal.rate)));
}

TEST(UnevenTimes, CornersAreJoinedFinelyEnoughForTheSteepestLine) {
  const Signal signal =
      read_with_warning("time (ms),level\n0,0\n4,1\n250,0.25\n900,0.25\n1300,0\n", "uneven");
  EXPECT_GE(signal.rate * 0.004, 100);
  EXPECT_FLOAT_EQ(level_at(signal, 0.001), 0.25);
  EXPECT_FLOAT_EQ(level_at(signal, 0.004), 1);
  EXPECT_FLOAT_EQ(level_at(signal, 1.1), 0.125);
  EXPECT_FLOAT_EQ(level_at(signal, 1.3), 0);
}

TEST(UnevenTimes, CornersMayBeNearlyEvenOrJump) {
  const std::string header = "seconds,level\n";
  const Signal near = read_with_warning(header + "0,0\n1,1\n2.2,0.5\n3,0.5\n4,0\n", "uneven");
  EXPECT_FLOAT_EQ(level_at(near, 1.6), 0.75);
  const Signal gate = read_with_warning(header + "0,0\n1,0\n1,1\n4,1\n4,0\n5,0\n", "uneven");
  EXPECT_EQ(level_at(gate, 0.98), 0);
  EXPECT_EQ(level_at(gate, 1.02), 1);
}

TEST(UnevenTimes, CornersAreSampledAtAGivenRate) {
  const std::string corners = "seconds,level\n0,0\n1,1\n5,0\n";
  EXPECT_EQ(read_with_warning(corners, "every 500 ms", {.rate = 2}).samples,
            (Levels{0, 0.5, 1, 0.875, 0.75, 0.625, 0.5, 0.375, 0.25, 0.125, 0}));
}

TEST(UnevenTimes, ALogWithADropoutKeepsItsPace) {
  std::string text = "ms,level\n";
  for (int i = 0; i < 200; ++i) {
    if (i < 90 || i > 95) text += fmt::format("{},{}\n", 5 * i, i < 20 ? 0 : 200 - i);
  }
  const Signal signal = read_with_warning(text, "every 5 ms");
  EXPECT_EQ(signal.samples.size(), 200U);
  EXPECT_FLOAT_EQ(signal.samples[92], 108);
}

TEST(UnevenTimes, NoiseIsNoReasonForFinerSteps) {
  std::string text = "ms,level\n";
  for (int i = 0, time = 0; i < 200; time += 1 + ++i % 5)
    text += fmt::format("{},{}\n", time, i + 10 * (i % 2));
  EXPECT_EQ(read_with_warning(text, "uneven").rate, 1000);
}

TEST(UnevenTimes, AVeryShortLineDoesNotFillTheMemory) {
  EXPECT_LT(read_with_warning("seconds,level\n0,0\n1e-9,1\n1000,0\n", "uneven").samples.size(),
            1'100'000U);
}

}  // namespace
}  // namespace adsr::test::csv
