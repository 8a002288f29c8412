#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/core/random.h"
#include "adsr/piece.h"
#include "adsr/render/voice.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;
constexpr double kTurn = 2 * std::numbers::pi;
const std::string kFlat = R"("attack": 0, "sustain": 1, "release": 0, "clamp": false)";

std::string score(const std::string& instrument, const std::string& notes) {
  return fmt::format(R"({{"instruments": {{"a": {{{}}}}}, "notes": [{}]}})", instrument, notes);
}

TEST(Voice, ASineIsItsEnvelopeTimesTheWave) {
  on_every_target([] {
    for (const std::string envelope : {R"("hold": 0.01)", R"("curve": -3, "power": 2)"}) {
      const Samples samples = rendered(
          score(envelope,
                R"({"start": 0.01234, "duration": 0.4, "frequency": 9876.5, "velocity": 0.9})"));
      const auto level =
          reference_levels(envelope_from("{" + envelope + "}"), {{{0.01234s, 0.4s}}});
      EXPECT_LT(largest_error(samples, 48000,
                              [&](double time) {
                                return 0.9 * level(time) *
                                       std::sin(kTurn * 9876.5 * (time - 0.01234));
                              }),
                1e-6);
    }
  });
}

TEST(Voice, ASineIsExactAnHourIntoANote) {
  const Input input =
      load(score(kFlat, R"({"start": 0.5, "duration": 3700, "frequency": 19999.9})"));
  const Plan plan(input.score);
  Samples samples(dsp::kBlockFrames);
  const Frame first = Frame{3601} * 48000;
  Voice(plan, plan.voices()[0], 1).add_to({{first, first + std::ssize(samples)}, {samples.data()}});
  const auto expected = [](double frame) {
    return std::sin(kTurn *
                    static_cast<double>(std::fmod(
                        (frame - 24000) * static_cast<long double>(19999.9) / 48000, 1.0L)));
  };
  EXPECT_LT(largest_error(samples, 1, expected, first), 1e-6);
}

TEST(Voice, TheBareEnvelopeIsWhatIsVerified) {
  const Samples played = rendered(score(R"("wave": "dc")", R"({"start": 0, "duration": 0.3})"));
  const std::vector<Gate> gates{{0s, 0.3s}};
  const GatedEnvelope envelope(std::make_shared<StageTable>(make_envelope({})), gates,
                               Role::amplitude);
  PagedSignal signal = envelope.signal(SampleRate(48000));
  Samples verified;
  for (Frame frame = 0; frame < 28800; ++frame) verified.push_back(signal.at(frame));
  EXPECT_EQ(played, verified);
  // The folded gain rounds otherwise than the bare timeline, so this tells the two paths apart.
  EXPECT_NE(played, envelope_samples(make_envelope({}), gates, 48000));
}

TEST(Voice, PanHasEqualPowerAndDecidesTheChannels) {
  const std::string dc = kFlat + R"(, "wave": "dc", "gain": 0.5)";
  EXPECT_EQ(rendered(score(dc, R"({"start": 0, "duration": 0.01, "gain": 0.5})"), 100),
            (Samples{0.25}));
  const std::string panned =
      score(dc + R"(, "pan": -1)",
            R"({"start": 0, "duration": 0.01}, {"start": 0.01, "duration": 0.01, "pan": 0})");
  const auto centre = static_cast<float>(std::sqrt(0.125));
  EXPECT_EQ(rendered(panned, 100), (Samples{0.5, 0, centre, centre}));
  Piece::parse(panned, {.rate = SampleRate(100), .channels = 1})
      .render([](std::span<const float> samples) {
        EXPECT_EQ(Samples(samples.begin(), samples.end()), (Samples{0.5, 0.5}));
      });
}

TEST(Voice, AMonoNoteKeepsThePhaseAndGlidesTheGain) {
  for (const std::string sweep : {"", R"(, "pitch": {"semitones": 0, "envelope": {}})"}) {
    const Samples samples =
        rendered(score(fmt::format(R"({}, "mono": true{})", kFlat, sweep),
                       R"({"start": 0.10001, "duration": 0.1, "frequency": 333, "velocity": 0.2},
                                              {"start": 0, "duration": 9, "frequency": 101},
                                              {"start": 0.3, "duration": 0.1, "frequency": 101})"));
    EXPECT_EQ(samples.size(), 19200U);
    EXPECT_LT(largest_error(samples, 48000,
                            [](double time) {
                              const double since = time - 0.10001;
                              if (since < 0 || time >= 0.3)
                                return std::sin(kTurn * 101 * (since < 0 ? time : time - 0.3));
                              return since >= 0.1
                                         ? 0
                                         : (1 - 0.8 * std::min(since / 0.005, 1.0)) *
                                               std::sin(kTurn * (101 * 0.10001 + 333 * since));
                            }),
              2e-6);
  }
}

TEST(Voice, RangesFollowVelocityKeyAndOneSharedDraw) {
  const std::string flat = kFlat + R"(, "wave": "dc", )";
  EXPECT_FLOAT_EQ(rendered(score(flat + R"("gain": {"velocity": [1, 3]})",
                                 R"({"start": 0, "duration": 1, "velocity": 0.25})"),
                           1)[0],
                  0.375);
  EXPECT_FLOAT_EQ(rendered(score(flat + R"("gain": {"key": [0, 127]})",
                                 R"({"start": 0, "duration": 1, "frequency": 880})"),
                           1)[0],
                  81);
  const std::string notes = R"({"start": 0, "duration": 1}, {"start": 1, "duration": 1})";
  const Samples draws = rendered(score(flat + R"("gain": {"random": [0, 1]})", notes), 1);
  const Samples squares =
      rendered(score(flat + R"("gain": {"random": [0, 1]}, "peak": {"random": [0, 1]})", notes), 1);
  EXPECT_NE(draws[0], draws[1]);
  EXPECT_FLOAT_EQ(squares[1], draws[1] * draws[1]);
}

TEST(Voice, NoiseDependsOnTheSeedAndTheNoteOnly) {
  const std::string noise = kFlat + R"(, "wave": "noise")";
  const Samples early = rendered(
      score(noise, R"({"start": 0, "duration": 0.25}, {"start": 0.25, "duration": 0.25})"));
  const Samples late = rendered(score(noise, R"({"start": 1, "duration": 0.25})"));
  EXPECT_TRUE(std::equal(late.begin() + 48000, late.end(), early.begin()));
  EXPECT_NE(early[0], early[12000]);
  EXPECT_NE(
      early[0],
      rendered(score(noise, R"({"start": 0, "duration": 0.25})").insert(1, R"("seed": 1,)"))[0]);
}

TEST(Voice, NotesAboveHalfTheRateAreSilentWithOneWarning) {
  const std::string high = score(
      R"("wave": "saw")",
      R"({"start": 0, "duration": 0.1, "frequency": 30000}, {"start": 0, "duration": 0.1, "pitch": 150})");
  EXPECT_EQ(largest_error(rendered(high), 1, [](double) { return 0; }), 0);
  EXPECT_EQ(Piece::parse(high).warnings().size(), 1U);
}

std::string many_notes(std::size_t first, std::size_t count,
                       const std::vector<std::string>& instruments) {
  std::string notes;
  for (std::size_t i = first; i < first + count; ++i) {
    const auto draw = [i](std::uint64_t kind) { return unit_interval(random_bits(kind, i)); };
    notes += fmt::format(
        R"({{"start": {}, "duration": {}, "pitch": {}, "pan": 0.5, "instrument": "{}"}},)",
        3 * draw(1), 0.2 * draw(2), 30 + 60 * draw(3), instruments[i % instruments.size()]);
  }
  return fmt::format("[{}]", notes);
}

TEST(Mixer, TheBytesDoNotDependOnTheThreads) {
  const std::string notes =
      many_notes(0, 300, {"default", "piano", "kick", "parabolic", "tremolo"});
  EXPECT_TRUE(rendered(notes, 48000, 1) == rendered(notes, 48000, 8));
}

// Filtered voices share vectors once there are enough of them, and not while they are few.
TEST(Mixer, ACrowdIsTheSumOfItsVoices) {
  const auto notes = [](std::size_t first, std::size_t count, int pan) {
    const std::array instruments{"piano", "pad", "brass", "filter-sweep", "pluck"};
    std::string list;
    for (std::size_t i = first; i < first + count; ++i) {
      const auto draw = [i](std::uint64_t kind) { return unit_interval(random_bits(kind, i)); };
      list += fmt::format(
          R"({{"start": {}, "duration": {}, "pitch": {}, "pan": {}, "instrument": "{}", "changes": [{}]}},)",
          0.2 * draw(1), 0.9 + 0.3 * draw(2), 30 + 60 * draw(3), pan * (draw(4) - 0.5),
          instruments.at(i % 5), i % 7 == 0 ? R"({"at": 0.3, "gain": 0.5, "bend": 1})" : "");
    }
    // Triangles, since the edges of a saw move by a thousandth of a frame with the block's length.
    std::string own;
    for (const char* name : instruments)
      own += fmt::format(R"("{0}": {{"preset": "{0}", "wave": "triangle"}},)", name);
    return fmt::format(R"({{"instruments": {{{}}}, "notes": [{}]}})", own, list);
  };
  for (const int pan : {0, 1}) {
    Samples sum;
    for (std::size_t first = 0; first < 40; first += 10) {
      const Samples few = rendered(notes(first, 10, pan));
      sum.resize(std::max(sum.size(), few.size()));
      for (std::size_t i = 0; i < few.size(); ++i) sum[i] += few[i];
    }
    on_every_target([&] {
      const Samples crowd = rendered(notes(0, 40, pan));
      EXPECT_LT(
          largest_error(crowd, 1, [&](double i) { return sum.at(static_cast<std::size_t>(i)); }),
          1e-5);
    });
    EXPECT_TRUE(rendered(notes(0, 40, pan), 48000, 1) == rendered(notes(0, 40, pan), 48000, 8));
  }
}

TEST(Mixer, ACrowdFollowsAGainThatKeepsChanging) {
  std::string changes;
  for (int i = 0; i < 100; ++i)
    changes +=
        fmt::format(R"({{"at": {}, "gain": {}, "pan": {}}},)", i * 0.00701, i % 7 / 7.0, i % 3 - 1);
  const auto chord = [&](int voices) {
    return fmt::format(
        R"({{"instruments": {{"a": {{"wave": "triangle", "attack": 0.3, "curve": {{"decay": -3}}, "filter": {{"cutoff": 900}}}}}},
             "changes": {{"c": [{}]}}, "patterns": {{"p": [{{"duration": 0.6, "changes": "c"}}]}},
             "notes": [{{"pattern": "p", "every": 1e-12, "repeat": {}}}]}})",
        changes, voices);
  };
  const Samples one = rendered(chord(1));
  on_every_target([&] {
    Samples crowd = rendered(chord(40));
    ASSERT_EQ(crowd.size(), one.size());
    for (float& sample : crowd) sample /= 40;
    EXPECT_LT(
        largest_error(crowd, 1, [&](double i) { return one.at(static_cast<std::size_t>(i)); }),
        2e-6);
  });
}

TEST(Mixer, AMixIsTheSumOfItsParts) {
  const std::vector<std::string> instruments{"default", "pluck", "kick"};
  Samples rest = rendered(many_notes(0, 3000, instruments), 8000);  // Enough to cut a chunk short.
  for (std::size_t first = 0; first < 3000; first += 500) {
    const Samples part = rendered(many_notes(first, 500, instruments), 8000);
    for (std::size_t i = 0; i < part.size(); ++i) rest.at(i) -= part[i];
  }
  EXPECT_LT(largest_error(rest, 1, [](double) { return 0; }), 1e-3);
}

}  // namespace
}  // namespace adsr::test
