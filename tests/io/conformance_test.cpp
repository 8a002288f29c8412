#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "adsr/envelope/generator.h"
#include "adsr/io/conformance.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using namespace std::chrono_literals;

constexpr int kRate = 16000;
const Adsr kSettings{.attack = 20ms, .decay = 50ms, .sustain = 0.6, .release = 80ms};

enum class Bug : std::uint8_t {
  none,
  releases_from_sustain,
  keeps_release_slope,
  restarts_from_zero,
  keeps_attack_slope,
  release_stops_short,
  decay_stops_short,
  hangs_on_a_tiny_gate,
  hangs_on_an_empty_gate,
  divides_by_zero,
  plays_legato,
};

// Straight lines that count their frames, and step before they answer.
class Counting {
 public:
  explicit Counting(Bug bug, const Adsr& settings = kSettings) : bug_(bug), settings_(settings) {}

  void note_on() {
    if (std::exchange(is_held_, true) && bug_ == Bug::plays_legato) return;
    if (bug_ == Bug::restarts_from_zero) level_ = 0;
    aim(1, settings_.attack * (bug_ == Bug::keeps_attack_slope ? 1 - level_ : 1));
    is_attack_ = true;
  }

  void note_off() {
    is_held_ = false;
    if (bug_ == Bug::hangs_on_a_tiny_gate && is_attack_ && done_ < 8) return;
    if (bug_ == Bug::hangs_on_an_empty_gate && level_ == 0) return;
    if (bug_ == Bug::releases_from_sustain) level_ = settings_.sustain;
    const double share = bug_ == Bug::keeps_release_slope ? level_ / settings_.sustain : 1;
    aim(0, settings_.release * share);
    is_attack_ = false;
  }

  double next() {
    if (is_attack_ && done_ >= frames_) {
      if (bug_ != Bug::divides_by_zero) level_ = 1;
      aim(settings_.sustain, settings_.decay);
      is_attack_ = false;
    }
    done_ = std::min(done_ + 1, frames_);
    const bool is_short = (bug_ == Bug::release_stops_short && to_ == 0 && from_ > 0) ||
                          (bug_ == Bug::decay_stops_short && to_ == settings_.sustain);
    const double done = is_short ? std::min(done_, frames_ - 1) : done_;
    const double share = frames_ == 0 && bug_ != Bug::divides_by_zero ? 1 : done / frames_;
    return level_ = from_ + (to_ - from_) * share;
  }

 private:
  void aim(double target, Seconds time) {
    from_ = level_;
    to_ = target;
    frames_ = std::round(time.count() * kRate);
    done_ = 0;
  }

  Bug bug_;
  Adsr settings_;
  double level_ = 0, from_ = 0, to_ = 0, frames_ = 1, done_ = 1;
  bool is_attack_ = false;
  bool is_held_ = false;
};

// One-poles in float. The attack is over once the level is within `enough` of 1.
class OnePoles {
 public:
  OnePoles(const Adsr& settings, float enough) : settings_(settings), enough_(enough) {}

  void note_on() { aim(1, settings_.attack); }
  void note_off() { aim(0, settings_.release); }

  float next() {
    level_ += (target_ - level_) * share_;
    if (target_ == 1 && 1 - level_ <= enough_) aim(settings_.sustain, settings_.decay);
    return level_;
  }

 private:
  void aim(double target, Seconds time) {
    target_ = static_cast<float>(target);
    share_ = static_cast<float>(-std::expm1(-6.9 / (time.count() * kRate)));
  }

  Adsr settings_;
  float enough_;
  float level_ = 0, target_ = 0, share_ = 0;
};

Conformance probed(Bug bug, const Adsr& settings = kSettings) {
  Counting generator(bug, settings);
  return check_generator(generator, make_envelope(settings), SampleRate(kRate));
}

void expect_caught(const Conformance& verdict, std::string_view line) {
  EXPECT_FALSE(verdict);
  EXPECT_TRUE(holds(verdict.report(), line));
}

TEST(Conformance, PassesARightClassAndPrintsALineForEachCase) {
  const Conformance verdict = probed(Bug::none);
  EXPECT_TRUE(verdict);
  std::ostringstream printed;
  printed << verdict;
  EXPECT_EQ(printed.str(), R"(ok
  held: ok
  released in attack: ok
  released as attack ends: ok
  released in decay: ok
  released as decay ends: ok
  retriggered early in release: ok
  retriggered late in release: ok
  retriggered while held: ok
  very short: ok
  released at once: ok
  on early release: the release starts from the present level, and takes its full time
  on retrigger: a retrigger starts from the present level, and takes its full time ("level")
)");
}

TEST(Conformance, NamesAWrongEarlyRelease) {
  const Conformance verdict = probed(Bug::releases_from_sustain);
  expect_caught(
      verdict, "  held: ok\n  released in attack: FAIL: the release starts from the sustain level");
  expect_caught(verdict, "on early release: the release starts from the sustain level\n");
  expect_caught(verdict, "retriggered late in release: ok");
  expect_caught(probed(Bug::keeps_release_slope),
                "on early release: the release keeps its slope from the sustain level");
}

TEST(Conformance, NamesAWrongRetrigger) {
  const Conformance verdict = probed(Bug::restarts_from_zero);
  expect_caught(verdict,
                "released as decay ends: ok\n  retriggered early in release: FAIL: a retrigger "
                "starts from 0");
  expect_caught(verdict, "on retrigger: a retrigger starts from 0 (\"zero\")\n");
  expect_caught(probed(Bug::keeps_attack_slope), "on retrigger: a retrigger keeps the slope");
  Adsr like_juce = kSettings;
  like_juce.like = Dialect("juce");
  EXPECT_TRUE(probed(Bug::keeps_attack_slope, like_juce));
}

TEST(Conformance, TellsLegatoFromARetrigger) {
  expect_caught(probed(Bug::plays_legato), "retriggered while held: FAIL: a note-on is ignored");
  Envelope legato = make_envelope(kSettings);
  legato.retrigger = Retrigger::legato;
  Counting right(Bug::plays_legato);
  EXPECT_TRUE(check_generator(right, legato, SampleRate(kRate)));
  Counting wrong(Bug::none);
  expect_caught(check_generator(wrong, legato, SampleRate(kRate)),
                "retriggered while held: FAIL: a retrigger starts from the present level");
}

TEST(Conformance, NamesAResidueUnderASustainOfZero) {
  Adsr settings = kSettings;
  settings.sustain = 0;
  Counting generator(Bug::none, settings);
  double rest = 0;
  const auto note_off = [&] {
    generator.note_off();
    rest = -1e-4;
  };
  const EnvelopeCalls calls{[&] { generator.note_on(); }, note_off,
                            [&] { return generator.next() + rest; }};
  expect_caught(check_generator(calls, make_envelope(settings), SampleRate(kRate)),
                "held: FAIL: a residue of -0.0001 stays");
}

TEST(Conformance, NamesAStepThatIsTooSmallForAFloat) {
  float level = 0;
  float step = 0;
  const EnvelopeCalls calls{[&] { step = 1.0F / 320; }, [&] { step = -level / 1280; },
                            [&] {
                              level = std::clamp(level + step, 0.0F, 1.0F);
                              if (level == 1 && step > 0) step = -0.002F / (5 * kRate);
                              return level;
                            }};
  const Envelope envelope =
      make_envelope({.attack = 20ms, .decay = 5s, .sustain = 0.998, .release = 80ms});
  expect_caught(check_generator(calls, envelope, SampleRate(kRate)),
                "held: FAIL: decay stalls at 1, short of 0.998");
}

TEST(Conformance, NamesAStageThatStopsOneStepShortThoughTheStepIsSmall) {
  expect_caught(probed(Bug::decay_stops_short),
                "held: FAIL: decay stops one step short of 0.6, and stays at 0.6005");
  expect_caught(probed(Bug::release_stops_short),
                "held: FAIL: release stops one step short of 0, and stays at 0.00046875");
}

TEST(Conformance, NamesAHangOnATinyGate) {
  expect_caught(probed(Bug::hangs_on_a_tiny_gate),
                "while held: ok\n  very short: FAIL: the note never releases");
  expect_caught(probed(Bug::hangs_on_an_empty_gate),
                "very short: ok\n  released at once: FAIL: the note never releases");
}

TEST(Conformance, NamesNaNAtATimeOfZero) {
  const Adsr no_decay{.attack = 20ms, .decay = 0s, .release = 0s, .clamp = false};
  const Conformance right = probed(Bug::none, no_decay);
  EXPECT_TRUE(right) << right;
  EXPECT_EQ(probed(Bug::divides_by_zero, no_decay).report(),
            "FAIL: the level is NaN at frame 1120, in sustain\n");
}

TEST(Conformance, NamesAStallOnFloatRounding) {
  constexpr Curve kOnePole{.exponential = true};
  const Adsr settings{{}, 200ms, {}, 50ms, 0.6, 80ms, kOnePole, kOnePole, kOnePole};
  OnePoles stalling(settings, 1e-6F);
  const Conformance verdict = check_generator(stalling, make_envelope(settings), SampleRate(kRate));
  expect_caught(verdict, "held: FAIL: attack stalls at 0.9999");
  expect_caught(verdict, "short of 1: its step is lost to float rounding");
}

TEST(Conformance, AllowsNoGainUnlessAsked) {
  Counting generator(Bug::none);
  const EnvelopeCalls calls{[&] { generator.note_on(); }, [&] { generator.note_off(); },
                            [&] { return 0.5 * generator.next(); }};
  const Envelope envelope = make_envelope(kSettings);
  expect_caught(check_generator(calls, envelope, SampleRate(kRate)), "it has a gain of 0.5");
  EXPECT_TRUE(
      check_generator(calls, envelope, SampleRate(kRate), {.allows_gain_and_offset = true}));
}

TEST(Conformance, PassesOurOwnGeneratorInEveryDialect) {
  for (const Dialect dialect : Dialect::all()) {
    Adsr settings{.attack = 20ms, .decay = 30ms, .sustain = 0.6, .release = 20ms, .like = dialect};
    const Envelope envelope = make_envelope(settings);
    Generator generator(envelope, SampleRate(8000));
    const Conformance verdict = check_generator(generator, envelope, SampleRate(8000));
    EXPECT_TRUE(verdict) << dialect.name() << ": " << verdict;
  }
}

class CheckedSamples : public testing::Test {
 protected:
  // Each level is held for `block` frames.
  static std::vector<float> note(const Adsr& settings, std::size_t block = 1) {
    Generator generator(make_envelope(settings), SampleRate(kRate));
    std::vector<float> levels(kRate / 4);
    std::fill_n(levels.begin(), kRate / 10, 1.0F);
    generator.fill(levels, levels);
    for (std::size_t i = 0; i < levels.size(); ++i) levels[i] = levels[i - i % block];
    return levels;
  }

  static Conformance check(std::span<const float> levels, const CheckOptions& options = {}) {
    return check_samples(levels, make_envelope(kSettings), {{{0s, 100ms}}}, SampleRate(kRate),
                         options);
  }
};

TEST_F(CheckedSamples, AreHeldToTheEnvelopeAndTheOptions) {
  EXPECT_EQ(check(note(kSettings)).report(), "ok\n");
  Adsr other = kSettings;
  other.decay = 51ms;
  expect_caught(check(note(other)), "FAIL: decay ends 16.0 frames late");
  EXPECT_TRUE(check(note(other), {.time_tolerance = 2ms}));
  other = kSettings;
  other.sustain = 0.61;
  EXPECT_FALSE(check(note(other)));
  EXPECT_TRUE(check(note(other), {.level_tolerance = 0.02}));
  expect_caught(check(note(kSettings, 16)), "the level moves every 16 frames; try .block = 16");
  EXPECT_TRUE(check(note(kSettings, 16), {.block = 16}));
}

TEST_F(CheckedSamples, ThatAreUnusableFail) {
  std::vector<float> levels = note(kSettings);
  expect_caught(check(std::span(levels).first(kRate / 8)), "release is cut off");
  expect_caught(check({}), "there are no samples");
  expect_caught(check(std::vector<float>(kRate)), "the level stays at 0 throughout");
  levels[400] = HUGE_VALF;
  expect_caught(check(levels), "the level is infinite at frame 400, in decay");
}

TEST_F(CheckedSamples, AreNotCheckedUnderArgumentsThatAreOutOfRange) {
  const std::vector<float> levels = note(kSettings);
  const auto refuses = [&](const Envelope& envelope, const std::vector<Gate>& gates,
                           const CheckOptions& options) {
    EXPECT_THROW(
        static_cast<void>(check_samples(levels, envelope, gates, SampleRate(kRate), options)),
        InputError);
  };
  const Envelope envelope = make_envelope(kSettings);
  refuses({}, {{0s, 1s}}, {});
  refuses(envelope, {}, {});
  refuses(envelope, {{0s, Seconds(NAN)}}, {});
  refuses(envelope, {{0s, 1s}}, {.level_tolerance = NAN});
  refuses(envelope, {{0s, 1s}}, {.time_tolerance = -1s});
  refuses(envelope, {{0s, 1s}}, {.block = 0});
}

TEST(Conformance, JudgesTheSettingsAndSaysWhichItCannot) {
  Adsr higher = kSettings;
  higher.sustain = 0.75;
  Counting wrong(Bug::none, higher);
  const CheckOptions loose{.level_tolerance = 0.09, .allows_gain_and_offset = true};
  EXPECT_TRUE(
      holds(check_generator(wrong, make_envelope(kSettings), SampleRate(kRate), loose).report(),
            "FAIL: held: sustain is at 0.7"));

  higher.sustain = 1;
  for (const bool denies : {false, true}) {
    Counting organ(Bug::none, higher);
    const Conformance found = check_generator(organ, make_envelope(higher), SampleRate(kRate),
                                              {.denies_unjudged = denies});
    EXPECT_EQ(static_cast<bool>(found), !denies);
    EXPECT_TRUE(holds(found.report(), R"("decay" was not judged)"));
  }
}

}  // namespace
}  // namespace adsr::test
