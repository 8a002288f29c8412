// Properties over random settings, events and calls. ADSR_CASES sets how many cases each draws.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <random>
#include <vector>

#include "adsr/analysis/model/reference.h"
#include "adsr/envelope/generator.h"
#include "tests/realtime/allocations.h"

namespace adsr::test {
namespace {

constexpr int kRate = 8000;
const std::vector<Dialect> kDialects = Dialect::all();

// The standard's distributions differ between libraries; its engines do not.
class Draw {
 public:
  explicit Draw(unsigned seed) : engine_(seed) {}

  std::size_t below(std::size_t count) { return engine_() % count; }
  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(engine_()) / 0x1p32);
  }

 private:
  std::mt19937 engine_;
};

// Times are from `shortest` to 100 ms.
void turn_one(Adsr& settings, Draw& draw, double shortest) {
  const auto time = [&] {
    return Seconds(draw.below(3) == 0 ? shortest : draw.between(shortest, 0.1));
  };
  const auto curve = [&] {
    return Curve{draw.below(2) == 0 ? 0 : draw.between(-8, 8), draw.below(4) == 0,
                 draw.below(3) == 0 ? 2 + static_cast<int>(draw.below(3)) : 1};
  };
  switch (draw.below(10)) {
    case 0: settings.delay = Seconds(draw.below(2) == 0 ? 0 : draw.between(0, 0.02)); break;
    case 1: settings.attack = time(); break;
    case 2: settings.hold = Seconds(draw.below(2) == 0 ? 0 : draw.between(0, 0.02)); break;
    case 3: settings.decay = time(); break;
    case 4: settings.sustain = std::clamp(draw.between(-0.2, 1.2), 0.0, 1.0); break;
    case 5: settings.release = time(); break;
    case 6: settings.attack_curve = curve(); break;
    case 7: settings.decay_curve = curve(); break;
    case 8: settings.release_curve = curve(); break;
    default:
      settings.like.reset();
      if (draw.below(2) == 0) settings.like = kDialects[draw.below(kDialects.size())];
  }
}

Adsr any_settings(Draw& draw, double shortest) {
  Adsr settings{.attack = Seconds(0.05), .release = Seconds(0.05), .clamp = false};
  for (int turn = 0; turn < 30; ++turn) turn_one(settings, draw, shortest);
  if (settings.like) settings.attack_curve = settings.decay_curve = settings.release_curve = {};
  return settings;
}

Envelope in_any_modes(const Adsr& settings, Draw& draw) {
  Envelope envelope = make_envelope(settings);
  if (draw.below(2) == 0) return envelope;
  envelope.retrigger = static_cast<Retrigger>(draw.below(4));
  envelope.early_release = static_cast<EarlyRelease>(draw.below(3));
  return envelope;
}

template <class Property>
void for_each_case(const Property& property) {
  const char* const cases = std::getenv("ADSR_CASES");
  for (unsigned seed = 0; seed < (cases != nullptr ? std::stoul(cases) : 300); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    property(draw);
    if (testing::Test::HasFailure()) return;
  }
}

// Frames under a gate that stays as it is, through one of the calls.
void play(Generator& generator, std::span<float> out, bool is_high, Draw& draw) {
  const std::size_t call = draw.below(4);
  std::fill(out.begin(), out.end(), call == 3 && !is_high ? 0.0F : 1.0F);
  if (call == 0) std::generate(out.begin(), out.end(), [&generator] { return generator.next(); });
  if (call == 1) generator.fill(out);
  if (call == 2) generator.apply(out);
  if (call == 3) generator.fill(out, out);
}

std::vector<double> by_the_equations(std::span<const reference::Note> notes, std::size_t frames) {
  std::vector<double> levels;
  reference::trace(notes, [&](const reference::Arc& piece) {
    const auto end = reference::first_frame(std::min(piece.end, 1e3), kRate);
    while (levels.size() < frames && std::ssize(levels) < end)
      levels.push_back(piece.output_at(static_cast<double>(levels.size()) / kRate));
  });
  return levels;
}

TEST(Random, AnyMixOfCallsGivesTheEquationsAndSettingTheSameValuesChangesNothing) {
  for_each_case([](Draw& draw) {
    const Adsr settings = any_settings(draw, 0);
    Envelope envelope = in_any_modes(settings, draw);
    if (draw.below(3) == 0) envelope.power = draw.below(2) == 0 ? 2 : draw.between(1, 4);
    if (draw.below(3) == 0) envelope.peak = draw.between(0, 1);
    Generator plain(envelope, SampleRate(kRate));
    Generator mixed = plain;
    std::vector<reference::Note> notes;
    std::vector<float> plain_levels;
    std::vector<float> levels;
    for (int event = 0; event < 6; ++event) {
      const bool is_high = event % 2 == 0;
      const std::size_t first = levels.size();
      levels.resize(first + draw.below(draw.below(2) == 0 ? 100 : 2500));
      plain_levels.resize(levels.size());
      for (Generator* each : {&plain, &mixed}) is_high ? each->note_on() : each->note_off();
      if (is_high) {
        notes.push_back({std::make_shared<Envelope>(envelope), static_cast<double>(first) / kRate,
                         static_cast<double>(levels.size() - first) / kRate});
      }
      plain.fill(std::span(plain_levels).subspan(first));
      for (std::span rest = std::span(levels).subspan(first); !rest.empty();) {
        const std::size_t block =
            std::min(rest.size(), std::size_t{1} + draw.below(3) * draw.below(200));
        mixed.set(settings);
        mixed.set_rate(SampleRate(kRate));
        play(mixed, rest.first(block), is_high, draw);
        rest = rest.subspan(block);
      }
    }
    ASSERT_EQ(levels, plain_levels);
    const std::vector<double> wanted = by_the_equations(notes, levels.size());
    for (std::size_t i = 0; i < levels.size(); ++i) ASSERT_NEAR(levels[i], wanted[i], 1e-6) << i;
  });
}

// Turns the settings every `pace` frames or so. Returns the largest step, or NaN for a level that
// is out of range.
double largest_step(Generator& generator, Adsr& settings, Draw& draw, double shortest,
                    std::size_t pace, int frames) {
  double largest = 0;
  for (int frame = 0; frame < frames; ++frame) {
    const float before = generator.level();
    const bool was_waiting = generator.stage() == "delay";
    if (draw.below(pace) == 0) {
      turn_one(settings, draw, shortest);
      generator.set(settings);
    }
    const float level = generator.next();
    if (!(level >= 0 && level <= 1)) return NAN;
    if (was_waiting && settings.like && settings.like->name() == "csound-mxadsr")
      continue;  // Its attack begins with a drop of its own.
    largest =
        std::max<double>({largest, std::abs(level - before), std::abs(generator.level() - level)});
  }
  return largest;
}

TEST(Random, TurningSettingsMakesNoJumpAndNoAllocation) {
  // The steepest stage of 50 ms moves 0.03 a frame, and a glide 0.025; each may be bent further.
  constexpr double kShortest = 0.05;
  constexpr double kSteepestStep = 0.25;
  for_each_case([&](Draw& draw) {
    Adsr settings = any_settings(draw, kShortest);
    Generator generator(in_any_modes(settings, draw), SampleRate(kRate));
    generator.set_rate(SampleRate(48000));
    const std::size_t pace = std::array<std::size_t, 3>{3, 50, 700}[draw.below(3)];
    const std::size_t calls = allocator_calls();
    double largest = 0;
    for (int event = 0; event < 4; ++event) {
      event % 2 == 0 ? generator.note_on() : generator.note_off();
      const double step = largest_step(generator, settings, draw, kShortest, pace,
                                       static_cast<int>(draw.below(pace == 3 ? 3000 : 8000)));
      if (!(step <= largest)) largest = step;
      if (std::isnan(largest)) break;
    }
    ASSERT_EQ(allocator_calls(), calls);
    ASSERT_LT(largest, kSteepestStep * kRate / 48000);
  });
}

TEST(Random, NoNoteSticksWhileSettingsOfAnySizeAreTurned) {
  for_each_case([](Draw& draw) {
    Adsr settings = any_settings(draw, 0);
    Generator generator(in_any_modes(settings, draw), SampleRate(1000));
    const std::size_t pace = 1 + draw.below(2) * draw.below(100);
    generator.note_on();
    ASSERT_LE(largest_step(generator, settings, draw, 0, pace, static_cast<int>(draw.below(300))),
              1);
    generator.note_off();
    // The slowest that there is, vcv, needs 23 time constants of 100 ms to finish and release.
    for (int frames = 0; generator.active(); frames += 10) {
      ASSERT_LE(largest_step(generator, settings, draw, 0, pace, 10), 1);
      ASSERT_LT(frames, 2400);
    }
    ASSERT_EQ(generator.level(), 0);
  });
}

TEST(Random, NoNumberGivesALevelOutOfRange) {
  constexpr std::array kOdd{double{NAN}, HUGE_VAL, -HUGE_VAL, 1e300, 1e-300, 5e-324,
                            1e-99,       -1.0,     0.0,       0.01,  1.0,    30.0};
  for_each_case([&](Draw& draw) {
    Generator generator;
    const auto odd = [&] { return kOdd[draw.below(kOdd.size())]; };
    std::array<float, 100> block{};
    for (int round = 0; round < 30; ++round) {
      Adsr settings{Seconds(odd()),
                    Seconds(odd()),
                    Seconds(odd()),
                    Seconds(odd()),
                    odd(),
                    Seconds(odd()),
                    {odd(), draw.below(3) == 0},
                    {odd(), draw.below(3) == 0},
                    {odd(), draw.below(3) == 0},
                    draw.below(2) == 0};
      if (draw.below(2) == 0) settings.delay = Seconds(0);
      if (draw.below(2) == 0) settings.like = kDialects[draw.below(kDialects.size())];
      generator.set(settings);
      if (draw.below(9) == 0) generator.set_rate(SampleRate(draw.below(2) == 0 ? 1 : 768000));
      if (draw.below(3) == 0) draw.below(2) == 0 ? generator.note_on() : generator.note_off();
      generator.fill(block);
      for (const float level : block) ASSERT_TRUE(level >= 0 && level <= 1) << level;
    }
  });
}

}  // namespace
}  // namespace adsr::test
