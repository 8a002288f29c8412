// Ramps with a time of their own, glide and vibrato, against the equations of the manual.
#include <gtest/gtest.h>

#include "adsr/piece.h"
#include "tests/support/moving_notes.h"
#include "tests/support/signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

constexpr double kSineTolerance = 5e-6;
const std::string kGliding = kFlat + R"(, "mono": true, "glide": 0.1)";

// The error against a sine whose pitch is `key_at(time)`, as a MIDI number.
double error_of_sine(const Samples& samples, const std::function<double(double)>& key_at,
                     double start = 0, int rate = 48000) {
  return largest_error(samples, rate, swept_sine(start, [&key_at](double time) {
                         return 440 * std::exp2((key_at(time) - 69) / 12);
                       }));
}

// In semitones.
double vibrato(double age, double hertz, double cents, double delay) {
  return age < delay ? 0 : cents / 100 * std::sin(kTurn * hertz * (age - delay));
}

std::string warnings_of(const std::string& text) {
  std::string all;
  const Piece piece = Piece::parse(text);
  for (const std::string& warning : piece.warnings()) all.append(warning).append("\n");
  return all;
}

TEST(Ramps, ThoseThatOverlapAddUpWhateverTheirLengths) {
  on_every_target([] {
    const Samples samples = rendered(score(kFlat, R"({"duration": 1, "gain": 0, "changes": [
        {"at": 0, "gain": 0.5, "bend": 12, "over": 0.6}, {"at": 0.1, "gain": 0.7, "bend": 9},
        {"at": 0.2, "gain": 0.6, "bend": 0, "over": 0.1}, {"at": 0.5, "gain": 1, "bend": -5, "over": 2}]})"));
    auto sine = swept_sine(0, [](double time) {
      return 440 * std::exp2((12 * share(time, 0, 0.6) - 3 * share(time, 0.1) -
                              9 * share(time, 0.2, 0.1) - 5 * share(time, 0.5, 2)) /
                             12);
    });
    EXPECT_LT(largest_error(samples, 48000,
                            [&](double time) {
                              return sine(time) *
                                     (0.5 * share(time, 0, 0.6) + 0.2 * share(time, 0.1) -
                                      0.1 * share(time, 0.2, 0.1) + 0.4 * share(time, 0.5, 2));
                            }),
              kSineTolerance);
  });
}

TEST(Ramps, OneOfNoTimeIsAStep) {
  EXPECT_EQ(rendered(score(kFlat + R"(, "wave": "dc")",
                           R"({"duration": 4, "changes": [{"at": 2, "gain": 0.5, "over": 0}]})"),
                     1),
            (Samples{1, 1, 0.5, 0.5}));
}

TEST(Ramps, ANoteJoinsASharedRampPartOfTheWayThrough) {
  const Samples samples =
      rendered(score(kFlat, R"({"start": 0.5, "duration": 1, "changes": "fade"})",
                     R"("fade": [{"at": 0.25, "gain": 0.2, "bend": 7, "over": 1}])"));
  auto sine =
      swept_sine(0.5, [](double time) { return 440 * std::exp2(7 * share(time, 0.25, 1) / 12); });
  EXPECT_LT(
      largest_error(samples, 48000,
                    [&](double time) { return sine(time) * (1 - 0.8 * share(time, 0.25, 1)); }),
      kSineTolerance);
}

TEST(Ramps, AGainThatOvershootsZeroGetsAWarning) {
  const auto cut_at = [](double at) {
    return warnings_of(score(kFlat, fmt::format(R"({{"duration": 3, "gain": 0, "changes":
        [{{"at": 0, "gain": 1, "over": 1}}, {{"at": {}, "gain": 0}}]}})",
                                                at)));
  };
  EXPECT_TRUE(holds(cut_at(0.5), "falls below 0"));
  EXPECT_EQ(cut_at(1), "");
}

TEST(Ramps, TooManyAtOnceAreRefused) {
  const auto error_with = [](int over) {
    std::string changes;
    for (int at = 0; at < 3000; ++at)
      changes += fmt::format(R"({{"at": {}, "bend": {}, "over": {}}},)", at, at % 2, over);
    return load_error(score(kFlat, R"({"duration": 1, "changes": [)" + changes + "]}"));
  };
  EXPECT_EQ(error_with(1024), "no error");
  EXPECT_TRUE(holds(error_with(1025), "notes[0]: at 1024 s, the ramps that are under way exceed"));
}

TEST(Glide, SlidesInSemitonesFromWhereTheVoiceIs) {
  on_every_target([] {
    // The third note comes halfway through the second's glide, and the fourth after a bend.
    const Samples samples = rendered(score(kGliding, R"(
        {"end": 0.7, "pitch": 57}, {"start": 0.10001, "end": 0.7, "pitch": 81},
        {"start": 0.15001, "end": 0.7, "pitch": 60, "changes": [{"at": 0.2, "bend": 2}]},
        {"start": 0.45001, "end": 0.7, "pitch": 50})"));
    EXPECT_LT(error_of_sine(samples,
                            [](double time) {
                              return 57 + 12 * share(time, 0.10001, 0.05) -
                                     9 * share(time, 0.15001, 0.1) + 2 * share(time, 0.35001) -
                                     12 * share(time, 0.45001, 0.1);
                            }),
              kSineTolerance);
  });
}

TEST(Glide, BeginsFromAReleaseButNotFromAnIdleVoice) {
  const auto second_note = [](double start, double glide) {
    return rendered(
        score(fmt::format(R"("mono": true, "release": 0.2, "glide": {})", glide),
              fmt::format(R"({{"duration": 0.1, "pitch": 50}}, {{"start": {}, "duration": 0.2}})",
                          start)));
  };
  EXPECT_NE(second_note(0.29, 0.1), second_note(0.29, 0));
  EXPECT_EQ(second_note(0.31, 0.1), second_note(0.31, 0));
}

TEST(Glide, OnAPolyphonicInstrumentItGetsAWarning) {
  EXPECT_TRUE(holds(warnings_of(R"({"glide": 0.1})"), R"("mono": true)"));
  EXPECT_EQ(warnings_of(R"({"glide": 0.1, "mono": true})"), "");
}

TEST(Vibrato, FollowsItsEquationFromItsDelayOn) {
  on_every_target([] {
    for (const auto& [hertz, cents, rate] :
         {std::tuple{5.0, 20.0, 48000}, {0.3, -1200.0, 44100}, {90.0, 100.0, 96000}}) {
      const Samples samples = rendered(
          score(kFlat + fmt::format(R"(, "vibrato": {{"rate": {}, "cents": {}, "delay": 0.30001}})",
                                    hertz, cents),
                R"({"start": 0.00101, "duration": 1.5})"),
          rate);
      const auto key_at = [swing = hertz, depth = cents](double time) {
        return 69 + vibrato(time - 0.00101, swing, depth, 0.30001);
      };
      EXPECT_LT(error_of_sine(samples, key_at, 0.00101, rate), kSineTolerance) << hertz;
    }
  });
}

TEST(Vibrato, DoesNotDriftOverALongNote) {
  // After each whole swing, the phase has run on by a Bessel function's worth.
  const Samples samples = rendered(
      score(kFlat + R"(, "vibrato": {"rate": 5, "cents": 50})", R"({"duration": 600})"), 8000);
  const double mean_hertz = 440 * std::cyl_bessel_i(0, std::numbers::ln2 * 50 / 1200);
  for (std::size_t second = 0; second < 600; ++second) {
    ASSERT_NEAR(samples[8000 * second], std::sin(kTurn * mean_hertz * static_cast<double>(second)),
                kSineTolerance)
        << second;
  }
}

TEST(Vibrato, AddsToGlideBendAndPitchEnvelopeAndBeginsAnewWithEachNote) {
  const Samples samples = rendered(score(
      kGliding + R"(, "vibrato": {"rate": 6, "cents": 30, "delay": 0.05},
                    "pitch": {"semitones": 3, "envelope": {"attack": 0.6, "sustain": 1, "retrigger": "legato"}})",
      R"({"end": 0.4, "pitch": 60}, {"start": 0.25, "duration": 0.5, "pitch": 67, "changes": [{"at": 0, "bend": 1, "over": 0.3}]})"));
  EXPECT_LT(error_of_sine(samples,
                          [](double time) {
                            return 60 + 7 * share(time, 0.25, 0.1) + share(time, 0.25, 0.3) +
                                   3 * share(time, 0, 0.6) +
                                   vibrato(time < 0.25 ? time : time - 0.25, 6, 30, 0.05);
                          }),
            kSineTolerance);
}

TEST(Vibrato, IsExactWhereItSwingsWithinAFewFrames) {
  const Samples samples = rendered(score(kFlat + R"(, "vibrato": {"rate": 100, "cents": 1200})",
                                         R"({"duration": 1, "frequency": 30})"),
                                   1000);
  // The phase is summed finely enough only if it is asked for at a far higher rate.
  auto sine =
      swept_sine(0, [](double time) { return 30 * std::exp2(std::sin(kTurn * 100 * time)); });
  EXPECT_LT(largest_error(samples, 1000,
                          [&](double time) {
                            for (int before = 49; before > 0; --before)
                              sine(time - before / 50000.0);
                            return sine(time);
                          }),
            kSineTolerance);
}

TEST(Bends, ThousandsOfThemLeaveThePhaseExactAtAnyPitch) {
  std::string changes;
  for (int i = 1; i < 2000; ++i)
    changes += fmt::format(R"({{"at": {}, "bend": {}}},)", i * 0.00701, i % 5);
  // Each ramp of 5 ms, and the time after it, has a closed form.
  const auto seconds_felt = [](int i, double age) {
    const double from = std::exp2(std::max(i - 1, 0) % 5 / 12.0);
    const double to = std::exp2(i % 5 / 12.0);
    const double growth = std::log(to / from) / 0.005;
    const double ramp = std::min(age, 0.005);
    return from * (i == 0 ? ramp : std::expm1(growth * ramp) / growth) + to * (age - ramp);
  };
  std::vector<double> sums{0};
  for (int i = 0; i < 2000; ++i) sums.push_back(sums.back() + seconds_felt(i, 0.00701));
  for (const double hertz : {20.0, 440.0, 18000.0}) {
    const Samples samples =
        rendered(score(kFlat, fmt::format(R"({{"duration": 14, "frequency": {}, "changes": [{}]}})",
                                          hertz, changes)));
    EXPECT_LT(largest_error(samples, 48000,
                            [&](double time) {
                              const int i = static_cast<int>(time / 0.00701);
                              const double felt = sums[static_cast<std::size_t>(i)] +
                                                  seconds_felt(i, time - i * 0.00701);
                              return std::sin(kTurn * hertz * felt);
                            }),
              kSineTolerance)
        << hertz;
  }
}

TEST(Bends, ThoseThatPileUpPastAnyPitchLeaveTheSoundFinite) {
  std::string changes;
  for (int i = 0; i < 100; ++i) {
    changes += fmt::format(R"({{"at": {}, "bend": {}, "over": {}}},)", i * 1e-4,
                           i % 2 == 0 ? 256 : -256, i % 2 == 0 ? 0 : 0.1);
  }
  const Samples samples = rendered(
      score(kFlat + R"(, "wave": "saw")", R"({"duration": 0.3, "changes": [)" + changes + "]}"));
  EXPECT_TRUE(std::ranges::all_of(samples, [](float sample) { return std::abs(sample) < 2; }));
}

TEST(Expression, TheBytesAreTheSameAtAnyThreadCount) {
  const std::string piece = read_file(ADSR_SOURCE_DIR "/docs/examples/night-bus.json");
  const Samples alone = rendered(piece, 22050, 1);
  for (const int threads : {2, 5}) EXPECT_TRUE(rendered(piece, 22050, threads) == alone);
}

TEST(MonoInstruments, RenderSaysWhenAShortNoteEndsAHeldOne) {
  const auto with = [](const std::string& second) {
    return warnings_of(score(R"("mono": true)", R"({"start": 1, "duration": 4}, )" + second));
  };
  EXPECT_EQ(
      with(R"({"start": 2, "duration": 0.5})"),
      "the instrument \"a\" is mono, so a shorter note ends 1 longer note that is still held; "
      "the first starts at 1 s and is held until 5 s, but is released at 2.5 s\n");
  EXPECT_TRUE(holds(with(R"({"duration": 1, "pitch": [60, 64, 67]})"), "leaves out 2 notes"));
  for (const char* const harmless :
       {R"({"start": 2, "end": 5})", R"({"start": 4.9, "duration": 1})", R"({"duration": 0.1})",
        R"({"start": 2, "duration": 1}, {"duration": 3})"})
    EXPECT_EQ(with(harmless), "") << harmless;
}

}  // namespace
}  // namespace adsr::test
