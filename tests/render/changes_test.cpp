#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "adsr/piece.h"
#include "tests/support/moving_notes.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

TEST(Changes, AGainFadesInFromZeroAndMovesThroughTheRelease) {
  for (const std::string envelope : {R"("attack": 0.05)", R"("curve": -3)"}) {
    const auto level =
        reference_levels(envelope_from("{" + envelope + "}"), {{{Seconds(0.01001), Seconds(0.3)}}});
    const Samples samples =
        rendered(score(envelope, R"({"start": 0.01001, "duration": 0.3, "gain": 0, "velocity": 0.5,
        "changes": [{"at": 0.4, "gain": 0.1}, {"at": 0.02, "gain": 1}, {"at": 0.2, "gain": 2}, {"at": 0.202, "gain": 0.5}]})"));
    EXPECT_LT(largest_error(samples, 48000,
                            [&](double time) {
                              const double age = time - 0.01001;
                              const double gain = share(age, 0.02) + share(age, 0.2) -
                                                  1.5 * share(age, 0.202) - 0.4 * share(age, 0.4);
                              return 0.5 * gain * level(time) * std::sin(kTurn * 440 * age);
                            }),
              1e-6);
  }
}

TEST(Changes, APanMakesTwoChannelsOnlyIfItIsHeard) {
  const auto played = [](double at) {
    return rendered(
        score(kFlat + R"(, "wave": "dc")",
              fmt::format(
                  R"({{"start": 0, "duration": 0.02, "changes": [{{"at": {}, "pan": 1}}]}})", at)),
        1000);
  };
  EXPECT_EQ(played(0.02), Samples(20, 1));
  const Samples samples = played(0.01);
  ASSERT_EQ(samples.size(), 40U);
  for (std::size_t frame = 0; frame < 20; ++frame) {
    const double moved = share(static_cast<double>(frame) / 1000, 0.01);
    EXPECT_NEAR(samples[2 * frame], std::lerp(std::sqrt(0.5), 0, moved), 1e-6);
    EXPECT_NEAR(samples[2 * frame + 1], std::lerp(std::sqrt(0.5), 1, moved), 1e-6);
  }
}

TEST(Changes, ABendsPhaseIsTheIntegralOfItsFrequency) {
  on_every_target([] {
    for (const double swept : {0, 7}) {
      const std::string pitch =
          swept == 0 ? ""
                     : R"(, "pitch": {"semitones": 7, "envelope": {"attack": 0.2, "sustain": 1}})";
      const Samples samples =
          rendered(score(kFlat + pitch, R"({"start": 0.00101, "duration": 0.5, "frequency": 300,
          "changes": [{"at": 0, "bend": 1}, {"at": 0.0843, "bend": 12}, {"at": 0.086, "bend": -3}, {"at": 0.3, "bend": 0}]})"));
      EXPECT_LT(largest_error(
                    samples, 48000,
                    swept_sine(0.00101,
                               [=](double time) {
                                 const double age = time - 0.00101;
                                 const double bend = share(age, 0) + 11 * share(age, 0.0843) -
                                                     15 * share(age, 0.086) + 3 * share(age, 0.3);
                                 return 300 *
                                        std::exp2((bend + swept * std::min(age / 0.2, 1.0)) / 12);
                               })),
                5e-6);
    }
  });
}

TEST(Changes, AMonoNoteTakesOverFromTheGainAndPhaseThatChangesLeft) {
  const Samples samples = rendered(score(
      kFlat + R"(, "mono": true)",
      R"({"start": 0, "duration": 1, "frequency": 200, "changes": [{"at": 0.098, "gain": 0, "bend": 12}, {"at": 0.15, "gain": 9}]},
         {"start": 0.1, "duration": 0.2, "frequency": 330, "gain": 0.8, "changes": [{"at": 0.002, "gain": 0.3, "bend": -2}]})"));
  auto sine = swept_sine(0, [](double time) {
    return time < 0.1 ? 200 * std::exp2(share(time, 0.098))
                      : 330 * std::exp2(-share(time, 0.102) / 6);
  });
  EXPECT_LT(largest_error(samples, 48000,
                          [&](double time) {
                            return sine(time) * (time < 0.1 ? 1 - share(time, 0.098)
                                                            : 0.6 + 0.2 * share(time, 0.1) -
                                                                  0.5 * share(time, 0.102));
                          }),
            5e-6);
}

TEST(Changes, ANoteBeginsWhereItsSharedListHasComeTo) {
  EXPECT_EQ(
      rendered(score(
          kFlat, R"({"start": 0.25, "duration": 0.5, "pitch": 60, "changes": "Lead"})",
          R"("lead": [{"at": 0, "gain": 0.5, "bend": 1}, {"at": 0.25, "pan": 1}, {"at": 0.5, "bend": 3}])")),
      rendered(score(
          kFlat,
          R"({"start": 0.25, "duration": 0.5, "pitch": 61, "gain": 0.5, "pan": 1, "changes": [{"at": 0.25, "bend": 2}]})")));
}

TEST(Changes, AliasesStay100DecibelsDownOnAHeldBend) {
  const Samples samples = rendered(score(
      kFlat + R"(, "wave": "saw")",
      R"({"start": 0, "duration": 0.3, "frequency": 2093, "changes": [{"at": 0.01, "bend": 7.3}]})"));
  const std::span held = std::span(samples).subspan(1000);
  const double hertz = 2093 * std::exp2(7.3 / 12);
  const double fundamental = std::abs(component(held, hertz / 48000));
  EXPECT_NEAR(fundamental, 2 / std::numbers::pi, 1e-3);
  for (int harmonic = 9; harmonic <= 21; ++harmonic) {
    EXPECT_LT(
        decibels(std::abs(component(held, std::abs(harmonic * hertz / 48000 - 1))) / fundamental),
        -100);
  }
}

TEST(Changes, ThoseThatAllComeTooLateGetAWarning) {
  const auto warnings = [](double at) {
    return Piece::parse(
               score(kFlat,
                     fmt::format(
                         R"({{"start": 2, "end": 3, "changes": [{{"at": {}, "gain": 0}}]}})", at)))
        .warnings();
  };
  EXPECT_EQ(warnings(0.5), Warnings());
  EXPECT_EQ(
      warnings(2.5),
      Warnings{
          R"(1 note ended before the first change; the "at" of a note's own changes counts from the note's start)"});
}

TEST(Changes, TheWidestBendsStayFinite) {
  const Samples samples = rendered(
      score(kFlat + R"(, "wave": "triangle")", R"({"start": 0, "duration": 0.3, "frequency": 1e7,
      "changes": [{"at": 0.01, "bend": 256}, {"at": 0.2, "bend": -256}]})"));
  EXPECT_EQ(largest_error(std::span(samples).first(9600), 1, [](double) { return 0; }), 0);
  EXPECT_TRUE(std::ranges::all_of(samples, [](float sample) { return std::abs(sample) < 2; }));
}

}  // namespace
}  // namespace adsr::test
