#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "adsr/dsp/sine.h"
#include "tests/support/moving_notes.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

constexpr double kPi = std::numbers::pi;

Samples steady(const std::string& instrument, double hertz, double seconds) {
  return rendered(fmt::format(
      R"({{"instruments": {{"a": {{"attack": 0, "sustain": 1, "release": 0, "clamp": false, {}}}}},
           "notes": [{{"start": 0, "duration": {}, "frequency": {}}}]}})",
      instrument, seconds, hertz));
}

// The Fourier coefficient of harmonic `k` of the ideal wave, as component() gives it.
std::complex<double> ideal(std::string_view wave, int k) {
  const std::complex<double> sine(0, -1);
  if (wave == "saw") return sine * (-2 / (kPi * k));
  if (wave == "triangle") return sine * (8 * std::sin(k * kPi / 2) / (kPi * kPi * k * k));
  const double width = wave == "pulse" ? 0.3 : 0.5;
  return sine * (2 / (kPi * k)) * (1.0 - std::polar(1.0, -2 * kPi * k * width));
}

TEST(Waves, TheSineKernelIsRightAtEverySize) {
  on_every_target([] {
    for (const std::size_t size :
         {std::size_t{1}, std::size_t{63}, std::size_t{65}, dsp::kBlockFrames}) {
      for (const float slope : {0.0F, 1e-4F}) {
        Samples mix(size, 0.25);
        dsp::add_sine(mix, {1e6 + 0.3, 0.4137}, {0.5, slope});
        EXPECT_LT(largest_error(mix, 1,
                                [=](double i) {
                                  return 0.25 +
                                         std::sin(2 * kPi * (0.3 + 0.4137 * i)) * (0.5 + slope * i);
                                }),
                  1e-6);
      }
    }
  });
}

// Comparing complex values also holds the phase, and so any delay, to the ideal wave's.
TEST(Waves, HarmonicsAreIdealAndAliasesAre100DecibelsDown) {
  for (const std::string wave : {"saw", "square", "pulse", "triangle"}) {
    for (const double hertz : {65.406, 523.25, 1760.0, 3135.96, 4186.01}) {
      SCOPED_TRACE(fmt::format("{} at {}", wave, hertz));
      const Samples samples =
          steady(fmt::format(R"("wave": "{}", "width": 0.3)", wave), hertz, hertz < 100 ? 1 : 0.25);
      const double fundamental = std::abs(ideal(wave, 1));
      const int stride = hertz < 100 ? 61 : hertz < 1000 ? 7 : 1;
      for (int k = 1; k * hertz < 70000; k += stride) {
        const double folded = std::abs(k * hertz - 48000);
        if (k * hertz <= 16000) {
          const double error = std::abs(component(samples, k * hertz / 48000) - ideal(wave, k));
          EXPECT_LT(error, 0.01 * std::abs(ideal(wave, k)) + 1e-5) << k;
        } else if (folded < 20000 && k * hertz > 24000) {
          EXPECT_LT(decibels(std::abs(component(samples, folded / 48000)) / fundamental), -100)
              << k;
        }
      }
    }
  }
}

TEST(Waves, AllTargetsAgree) {
  const std::string stack =
      R"("oscillators": [{"wave": "saw"}, {"wave": "pulse", "width": 0.1, "cents": 7}, {"wave": "triangle", "ratio": 3},
                               {"wave": "noise"}, {"wave": "sine"}], "pitch": {"semitones": 7, "envelope": {"decay": 0.05}})";
  const Samples best = steady(stack, 1234, 0.2);
  on_every_target([&] {
    EXPECT_LT(largest_error(steady(stack, 1234, 0.2), 1,
                            [&](double i) { return best[static_cast<std::size_t>(i)]; }),
              3e-6);
  });
}

TEST(Waves, APulseOfFullOrNoWidthIsConstant) {
  EXPECT_LT(largest_error(steady(R"("wave": "pulse", "width": 1)", 440, 0.1), 1,
                          [](double) { return 1; }),
            1e-5);
  EXPECT_LT(largest_error(steady(R"("wave": "pulse", "width": 0)", 440, 0.1), 1,
                          [](double) { return -1; }),
            1e-5);
}

TEST(Waves, NoiseIsEvenAndWhite) {
  const Samples noise = steady(R"("wave": "noise")", 440, 2);
  for (const std::size_t lag : {0U, 1U, 2U, 16U, 4096U}) {
    double sum = 0;
    for (std::size_t i = lag; i < noise.size(); ++i) sum += noise[i] * noise[i - lag];
    EXPECT_NEAR(sum / static_cast<double>(noise.size()), lag == 0 ? 1.0 / 3 : 0, 0.005) << lag;
  }
}

TEST(Waves, APitchEnvelopesPhaseIsTheIntegralOfItsFrequency) {
  // Two octaves up over a time that ends between frames, then a jump down to one octave.
  constexpr double kRise = 0.05001;
  const double growth = std::log(4) / kRise;
  const auto cycles = [=](double time) {
    return 300 *
           (std::expm1(growth * std::min(time, kRise)) / growth + 2 * std::max(time - kRise, 0.0));
  };
  const Samples samples = steady(
      R"("pitch": {"semitones": 24, "envelope": {"attack": 0.05001, "decay": 0, "clamp": false}})",
      300, 2);
  EXPECT_LT(
      largest_error(samples, 48000, [&](double time) { return std::sin(2 * kPi * cycles(time)); }),
      5e-6);
}

TEST(Waves, APitchEnvelopeOfAnyShapeKeepsThePhaseExact) {
  const std::array<std::pair<const char*, double (*)(double)>, 3> shapes{
      {{R"("power": 1.5)", [](double x) { return std::pow(x, 1.5); }},
       {R"("curve": "quartic")", [](double x) { return 1 - std::pow(1 - x, 4); }},
       {R"("curve": -30)", [](double x) { return std::expm1(-30 * x) / std::expm1(-30); }}}};
  for (const auto& [keys, shape] : shapes) {
    const Samples samples = steady(
        fmt::format(
            R"("pitch": {{"semitones": 36, "envelope": {{"attack": 0.2, "sustain": 1, {}}}}})",
            keys),
        300, 0.4);
    const auto hertz_at = [level = shape](double time) {
      return 300 * std::exp2(3 * level(std::min(time / 0.2, 1.0)));
    };
    EXPECT_LT(largest_error(samples, 48000, swept_sine(0, hertz_at)), 5e-6) << keys;
  }
}

TEST(Waves, ASweptSawStaysBandLimited) {
  // From 4 kHz up, all that a saw has below 3 kHz is aliasing.
  const Samples samples = steady(
      R"("wave": "saw", "pitch": {"semitones": 12, "envelope": {"attack": 0.1}})", 4000, 0.1);
  for (double hertz = 100; hertz < 3000; hertz += 170)
    EXPECT_LT(decibels(std::abs(component(samples, hertz / 48000))), -100);
}

TEST(Waves, ASweepPastHalfTheRateFallsSilent) {
  const Samples samples = steady(
      R"("wave": "saw", "pitch": {"semitones": 36, "envelope": {"attack": 0.03, "sustain": 1}})",
      12000, 0.2);
  EXPECT_GT(std::abs(samples[101]) + std::abs(samples[102]), 0.1);
  EXPECT_EQ(largest_error(std::span(samples).subspan(481), 1, [](double) { return 0; }), 0);
}

}  // namespace
}  // namespace adsr::test
