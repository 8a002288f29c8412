#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "adsr/analysis/verify/gated_envelope.h"
#include "adsr/envelope/generator.h"
#include "adsr/envelope/lengths.h"
#include "adsr/envelope/validate.h"
#include "tests/support/against.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

// Seeded, unless RC_PARAMS asks for another seed or more cases.
bool check(const std::function<void()>& property) {
  ::setenv("RC_PARAMS", "seed=1 max_success=250", 0);
  return rc::check(property);
}

int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

// Often a round number, so that events meet each other and fall on frames.
Seconds any_time(bool may_jump) {
  if (may_jump && pick(0, 5) == 0) return Seconds(pick(0, 1) * pick(1, 90) * 1e-6);
  return Seconds(pick(0, 1) == 0 ? pick(1, 4) * 0.01 : pick(4000, 40000) * 1.003e-6);
}

// A slope, or an aim on either side of the target. An aim with a tau jumps if it begins past that.
void give_rate(Stage& stage, bool may_jump) {
  const int kind = pick(0, may_jump ? 2 : 1);
  const double distance = std::pow(10, pick(-6, 3)) * (pick(0, 1) == 0 ? 1 : -1);
  if (kind == 0) {
    stage.slope = 1 / any_time(false).count();
  } else {
    stage.aim = stage.target > 0 && pick(0, 2) == 0 ? 0 : stage.target + distance;
  }
  if (kind == 2) stage.tau = any_time(true) / 4;
  if (kind != 1) stage.time = Seconds(0);
}

std::vector<Stage> any_stages(const std::string& name, int most, bool may_jump) {
  std::vector<Stage> stages(static_cast<std::size_t>(pick(1, most)));
  for (Stage& stage : stages) {
    stage = {name + std::to_string(&stage - stages.data()),
             pick(0, 1) == 0 ? pick(0, 2) / 2.0 : pick(0, 999) / 999.0, any_time(may_jump)};
    const int curve = pick(-1, 5);
    stage.curve = {curve == 1 ? pick(-300, 300) / 10.0 : 0, curve == 2, curve < 0 ? pick(2, 4) : 1};
    if (curve == 2 && pick(0, 1) == 0) stage.tau = any_time(false) / 4;
    if (curve > 3) give_rate(stage, may_jump);
  }
  return stages;
}

Envelope any_envelope(bool may_jump = true) {
  Envelope envelope{any_stages("stage", 4, may_jump), any_stages("release", 2, may_jump)};
  if (pick(0, 1) == 0) {
    const Stage& like = envelope.stages.front();
    envelope.stages = make_envelope({pick(0, 1) * any_time(false),
                                     any_time(may_jump),
                                     pick(0, 1) * any_time(false),
                                     any_time(may_jump),
                                     like.target,
                                     {},
                                     like.curve,
                                     envelope.stages.back().curve,
                                     {},
                                     false})
                          .stages;
  } else if (pick(0, 1) == 0) {
    envelope.loop = static_cast<std::size_t>(pick(0, static_cast<int>(envelope.stages.size()) - 1));
    if (loop_length(envelope) < Seconds(1e-3)) envelope.loop.reset();
  }
  Stage& last = envelope.release_stages.back();
  if (last.aim) *last.aim -= last.target;
  last.target = 0;
  envelope.peak = pick(0, 1) == 0 ? 1 : pick(1, 100) / 100.0;
  envelope.power = pick(0, 1) == 0 ? 1 : pick(2, 8) / 2.0;
  envelope.retrigger = may_jump ? static_cast<Retrigger>(pick(0, 3)) : Retrigger::level;
  envelope.early_release = static_cast<EarlyRelease>(pick(0, 2));
  return envelope;
}

std::vector<Gate> any_gates() {
  std::vector<Gate> gates(static_cast<std::size_t>(pick(1, 4)));
  Seconds start{0};
  for (Gate& gate : gates) {
    start += pick(0, 3) * any_time(true);
    gate = {start, pick(1, 4) * any_time(true)};
  }
  return gates;
}

int any_rate() {
  return *rc::gen::element(100, 997, 8000, 44100, 48000);
}

std::string describe(const Envelope& envelope, std::span<const Gate> gates, SampleRate rate) {
  std::string text = fmt::format("{} Hz, power {}\n", rate.per_second(), envelope.power);
  reference::trace(reference_notes(envelope, gates), [&](const reference::Arc& piece) {
    text += fmt::format("{} at frame {}: shape {} from {} to {}, bend {}{}\n", piece.name,
                        piece.begin * rate.per_second(), static_cast<int>(piece.law.shape),
                        piece.law.from, piece.law.to, piece.law.bend,
                        piece.factor ? ", multiplied" : "");
  });
  return text;
}

TEST(Properties, EveryFrameHasTheReferencesLevelAndLabel) {
  on_every_target([] {
    EXPECT_TRUE(check([] {
      const Envelope envelope = any_envelope();
      const std::vector<Gate> gates = any_gates();
      const SampleRate rate(*rc::gen::element(1, 100, 997, 8000));
      const Timeline timeline = timeline_of(envelope, gates);
      const Samples samples = envelope_samples(envelope, gates, rate.per_second());
      reference::trace(reference_notes(envelope, gates), [&](const reference::Arc& piece) {
        const Frame first = reference::first_frame(std::max(piece.begin, 0.0), rate.per_second());
        if (std::isinf(piece.end)) {
          RC_ASSERT(first == std::ssize(samples));
          return;
        }
        for (Frame frame = first; frame < reference::first_frame(piece.end, rate.per_second());
             ++frame) {
          const float sample = samples.at(static_cast<std::size_t>(frame));
          const double error = std::abs(sample - piece.output_at(rate.time_of(frame).count()));
          const bool is_labelled =
              timeline.stretch_at(lookup_time(frame, rate)).stage().name == piece.name;
          if (!(error <= 1e-6 && is_labelled && sample >= 0 &&
                sample <= static_cast<float>(envelope.peak))) {
            RC_FAIL("frame " + std::to_string(frame) + " in " + std::string(piece.name));
          }
        }
      });
    }));
  });
}

TEST(Properties, VerifyingPassesWhatIsRendered) {
  EXPECT_TRUE(check([] {
    const auto table = std::make_shared<StageTable>(any_envelope());
    const std::vector<Gate> gates = any_gates();
    const SampleRate rate(any_rate());
    RC_LOG() << describe(table->envelope(), gates, rate);
    for (const StageFinding& stage :
         GatedEnvelope(table, gates, Role::amplitude).check(rate).stages)
      RC_ASSERT(problem_of(stage, 1) == std::string());
  }));
}

TEST(Properties, EverySecondFrameAt96KilohertzIsTheFrameAt48) {
  EXPECT_TRUE(check([] {
    const Envelope envelope = any_envelope();
    const std::vector<Gate> gates = any_gates();
    const Samples slow = envelope_samples(envelope, gates, 48000);
    const Samples fast = envelope_samples(envelope, gates, 96000);
    RC_ASSERT(slow.size() == (fast.size() + 1) / 2);
    float largest = 0;
    for (std::size_t i = 0; i < slow.size(); ++i)
      largest = std::max(largest, std::abs(slow[i] - fast[2 * i]));
    RC_ASSERT(largest <= 1e-7F);
  }));
}

TEST(Properties, NoEventMakesTheLevelJump) {
  EXPECT_TRUE(check([] {
    const Timeline timeline = timeline_of(any_envelope(false), any_gates());
    for (Stretch now = timeline.stretch_at(Seconds(0)); now.end != kNever;) {
      const Stretch next = timeline.stretch_at(now.end + Seconds(1e-13));
      RC_ASSERT(std::abs(next.output_at(now.end) - now.output_at(now.end)) < 1.01e-6);
      now = next;
    }
  }));
}

TEST(Properties, TheGeneratorGivesTheOfflineValuesAtAnyBlockSize) {
  EXPECT_TRUE(check([] {
    const Envelope envelope = any_envelope();
    const SampleRate rate(any_rate());
    const auto block = static_cast<std::size_t>(*rc::gen::element(1, 7, 64, 1000, 10000));
    std::vector<std::string> stages;
    Generator generator(envelope, rate);
    Samples live;
    const auto run = [&](std::size_t frames) {
      for (const std::size_t end = live.size() + frames; live.size() < end;) {
        const std::size_t first = live.size();
        live.resize(std::min(first + block, end));
        stages.resize(live.size());
        stages[first] = generator.stage();
        generator.fill(std::span(live).subspan(first));
      }
    };
    std::vector<Gate> gates;
    for (int note = pick(1, 3); note > 0; --note) {
      const int frames = pick(0, rate.per_second() / 20);
      gates.push_back({rate.time_of(std::ssize(live)), rate.time_of(frames)});
      generator.note_on();
      run(static_cast<std::size_t>(frames));
      generator.note_off();
      run(static_cast<std::size_t>(pick(0, rate.per_second() / 20)));
    }
    Samples offline(live.size());
    const Timeline timeline = timeline_of(accepted(envelope), gates);
    timeline.fill(offline, 0, rate);
    for (Frame frame = 0; frame < std::ssize(stages); ++frame) {
      const std::string& stage = stages[static_cast<std::size_t>(frame)];
      if (!stage.empty() && stage != timeline.stretch_at(lookup_time(frame, rate)).stage().name)
        RC_FAIL("frame " + std::to_string(frame) + " is not in " + stage);
    }
    RC_ASSERT(std::ranges::equal(
        live, offline, [](float one, float other) { return std::abs(one - other) < 1e-7F; }));
  }));
}

}  // namespace
}  // namespace adsr::test
