#include <gtest/gtest.h>

#include <map>

#include "tests/support/against.h"
#include "tests/support/foreign_signals.h"
#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

using Reason = evidence::UnjudgedSetting::Reason;
using Unjudged = std::map<std::string, Reason>;

const oracle::Patch kBent{.attack = {0.01, -4}, .decay = {0.1, -4}, .release = {0.3, -4}};
const oracle::Patch kStraight{.attack = {0.01}, .decay = {0.1}, .release = {0.3}};
const std::vector<oracle::Gate> kHeld{{0.2, 1}};

oracle::Recording sine_at(double hertz) {
  return {.rate = 24000, .carrier = oracle::Carrier::sine, .hertz = hertz};
}

Verdict check(const oracle::Patch& asked, const oracle::Patch& played,
              const oracle::Recording& recording, const std::vector<oracle::Gate>& gates = kHeld,
              AgainstOptions options = {}) {
  options.block = recording.block;
  const Signal signal{record(levels_of({played, gates}, recording), recording), recording.rate};
  return check_signal(signal, asked.json(),
                      options.finds_gates ? std::vector<Gate>() : gates_from(gates), options);
}

oracle::Patch with_sustain(oracle::Patch patch, double sustain) {
  patch.sustain = sustain;
  return patch;
}

template <class Wrong>
Wrong cause_in(const Verdict& verdict) {
  return std::get<Wrong>(verdict.trials.at(0).fault.value().cause);
}

Unjudged unjudged_in(const Verdict& verdict) {
  EXPECT_TRUE(verdict.ok()) << fault_of(verdict).cause;
  Unjudged found;
  for (const evidence::UnjudgedSetting& each : verdict.trials.at(0).unjudged)
    found[each.stage] = each.reason;
  return found;
}

TEST(Settings, AFreeGainDoesNotHideAWrongSustain) {
  const Verdict low_tone = check(kBent, with_sustain(kBent, 1), sine_at(65.4));
  EXPECT_NEAR(cause_in<cause::WrongTarget>(low_tone).found, 1, 0.01);
  EXPECT_NEAR(low_tone.alignment->gain, 1, 0.01);

  const Verdict log = check(kStraight, with_sustain(kStraight, 0.8), {.rate = 100});
  EXPECT_NEAR(cause_in<cause::WrongTarget>(log).found, 0.8, 0.01);

  const oracle::Patch brief{.attack = {0.001}, .decay = {0.03}, .release = {0.3}};
  const Verdict blocks = check(brief, with_sustain(brief, 1), {.rate = 48000, .block = 512});
  EXPECT_NEAR(cause_in<cause::WrongTarget>(blocks).found, 1, 0.01);
}

TEST(Settings, TheTimeToleranceDoesNotHideAWrongBentDecay) {
  oracle::Patch played = kBent;
  played.decay.time = 0.035;
  for (const bool finds_gates : {false, true}) {
    const auto wrong = cause_in<cause::WrongTime>(
        check(kBent, played, sine_at(110), kHeld, {.finds_gates = finds_gates}));
    EXPECT_EQ(wrong.stage, "decay");
    EXPECT_NEAR(wrong.found.count(), 0.035, 0.003);
  }
}

TEST(Settings, AWiderToleranceWidensWhatIsFarOff) {
  const oracle::Patch played = with_sustain(kStraight, 0.62);
  EXPECT_FALSE(check(kStraight, played, {}, kHeld, {.level_tolerance = 0.08}).ok());
  EXPECT_TRUE(check(kStraight, played, {}, kHeld, {.level_tolerance = 0.2}).ok());
}

TEST(Settings, WhatTheSignalCannotShowIsNamedWithItsReason) {
  const auto unjudged = [](const oracle::Patch& patch, const oracle::Recording& recording,
                           double gate = 1) {
    return unjudged_in(check(patch, patch, recording, {{0.2, gate}}));
  };
  EXPECT_EQ(unjudged(kStraight, {}), Unjudged());
  EXPECT_EQ(unjudged(with_sustain(kStraight, 1), {}), (Unjudged{{"decay", Reason::no_move}}));
  EXPECT_EQ(unjudged(with_sustain(kStraight, 0), {}), (Unjudged{{"release", Reason::no_move}}));
  EXPECT_EQ(unjudged(kStraight, {}, 0.05).at("sustain"), Reason::cut_short);
  EXPECT_EQ(unjudged(kStraight, {}, 0.005).at("decay"), Reason::not_played);

  oracle::Patch delayed = kStraight;
  delayed.delay = 0.1;
  EXPECT_EQ(unjudged(delayed, {}), Unjudged());
  EXPECT_EQ(unjudged_in(check(delayed, delayed, {}, kHeld, {.finds_gates = true})),
            (Unjudged{{"delay", Reason::free_offset}}));
}

TEST(Settings, OneNoteMayShowWhatAnotherLacks) {
  const oracle::Patch pluck = with_sustain(kStraight, 0);
  EXPECT_EQ(unjudged_in(check(pluck, pluck, {}, {{0.1, 0.3}, {1, 0.05}})), Unjudged());
}

TEST(Settings, AFreeGainCannotHideAWholePeakInsideABlock) {
  Adsr organ = usual_settings();
  organ.attack = Seconds(0.0024);
  organ.sustain = 1;
  Signal signal = control_signal(make_envelope(organ), gates_of({{0.2, 1}}), 48000);
  for (std::size_t i = 0; i < signal.samples.size(); ++i)
    signal.samples[i] = signal.samples[i / 512 * 512];
  const std::string keys = R"("attack": 0.0024, "decay": 0.02, "sustain": 0.15, "release": 0.2)";
  EXPECT_FALSE(check_signal(signal, keys, gates_of({{0.2, 1}}), {.block = 512}).ok());
}

}  // namespace
}  // namespace adsr::test
