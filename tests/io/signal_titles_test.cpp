#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/csv_signals.h"

namespace adsr::test::csv {
namespace {

TEST(SignalTitles, GiveTheRateInManyWays) {
  for (const std::string title : {"Sample Rate: 2000 Hz.  Sample values on linear scale.",
                                  "#Sample rate: 2e+03Hz",
                                  "; Samplerate: 2 kHz",
                                  "Sample Rate,2000.0,2000.0",
                                  "sample_rate=2000 bits=16",
                                  "Sampling rate\t2.00kSa/s",
                                  "\"Sampling Frequency (kHz) =\",2,",
                                  "Sample rate: 2,000 Hz",
                                  "Sample rate 2 000 Hz",
                                  "gain=3, fs=2000",
                                  "Sample\u00A0rate:\u00A0 2000\u00A0Hz",
                                  "Rate: 0.002 MS/s",
                                  "Sampling Period,5.000e-04,",
                                  "Sample Interval,CH1:0.0005",
                                  "Sample Interval,500,us",
                                  "Time interval :,500.0uS",
                                  "Sample interval [ms]: 0.5",
                                  "dt = .5 ms",
                                  "Delta_X\t0.0005",
                                  "Sample Rate,1e9\nSample Interval,5e-4"}) {
    expect_levels(title + "\n" + rows("{3}\n"));
  }
  expect_levels("Sample Interval;0,0005\nn;level\n" + rows("{0};{3}\n", ','));
  expect_levels("Sample rate: 2000 Hz\n" + rows("{2}\t{3}\n"));
  expect_levels("Sample rate: 50 Hz\n" + rows("{3}\n"), {.rate = 2000});
}

TEST(SignalTitles, OtherNumbersAreNoRate) {
  for (const std::string title : {"Baud rate: 9600", "LFO rate: 5 Hz", "Frequency: 440 Hz",
                                  "Interval: 5", "Sample rate: 3 furlongs", "Sample rate: -1"}) {
    expect_refusal(title + "\n" + rows("{3}\n"), "give its rate with --rate");
  }
}

TEST(SignalTitles, TellTheUnitOfWholeTimes) {
  EXPECT_EQ(read("Sample rate: 200 Hz\ntime,level\n0,0\n5,1\n10,1\n15,0\n").rate, 200);
}

TEST(SignalTitles, WithNumbersAreNoRows) {
  expect_levels("Time base (s),0.01,\nProbe,10,1\nOffset,0.5,-2\nTime,level,gate\n" +
                rows("{1},{3},1\n"));
  EXPECT_EQ(read("Length: 12 samples\n" + rows("{3}\n"), {.rate = 2000}).column, "");
  expect_levels("12,points\ntime,level\n" + rows("{1},{3}\n"));
  expect_levels("2031-05-06 10:20:30\n" + rows("{3}\n"), {.rate = 2000});
}

TEST(SignalTitles, ChannelsOnAlternateLinesAreRefused) {
  expect_refusal("Sample Rate: 2000 Hz.\nLeft and right on alternate lines.\n" + rows("{3}\n{3}\n"),
                 "export them on the same line");
}

std::string decibels(double level, const char* silence) {
  return level == 0 ? silence : fmt::format("{:.5f}", 20 * std::log10(std::abs(level)));
}

TEST(Decibels, OfAControlSignalAreConverted) {
  struct Layout {
    const char* title;
    const char* silence;
    const char* unit;
  };
  for (const Layout& layout : {Layout{"Values on dB scale.\n", "-inf", ""},
                               Layout{"", "[-inf]", ""}, Layout{"Level (dBFS)\n", "-Infinity", ""},
                               Layout{"gain_db\n", "-200", ""}, Layout{"", "-inf", " dB"}}) {
    std::string text = layout.title;
    for (const float level : kLevels) text += decibels(level, layout.silence) + layout.unit + '\n';
    const Signal signal = read(text, {.rate = 2000});
    ASSERT_EQ(signal.samples.size(), kLevels.size()) << text;
    for (std::size_t i = 0; i < kLevels.size(); ++i)
      EXPECT_NEAR(signal.samples[i], kLevels[i], 1e-6) << text;
  }
  expect_levels("Peak: 1 (linear) 0 dB.\n" + rows("{3}\n"), {.rate = 2000});
  expect_refusal("dB\n0\n1000\n0\n", "1000 exceeds the limit of 360", {.rate = 10});
}

TEST(Decibels, OfAudioAreRefused) {
  for (const double radians_a_frame : {0.03, 0.3, 2.0}) {
    std::string text = "Sample Rate: 8000 Hz. Sample values on dB scale.\n";
    for (int i = 0; i < 4000; ++i)
      text += decibels(std::exp(-i / 800.0) * std::sin(i * radians_a_frame), "[-inf]") + '\n';
    expect_refusal(text, "export it on the linear scale");
    EXPECT_EQ(read(text, {.kind = SignalKind::control}).samples.size(), 4000U);
  }
  expect_refusal("dB\n-9\n0\n-6\n", "linear scale", {.rate = 10, .kind = SignalKind::audio});
}

}  // namespace
}  // namespace adsr::test::csv
