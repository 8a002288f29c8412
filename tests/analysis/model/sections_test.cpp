#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/model/sections.h"
#include "tests/support/foreign_signals.h"

namespace adsr::test {
namespace {

const model::Criteria kCriteria{.time = {}, .level = 0.001, .rate = kSignalRate};

model::PlayedNote note_at(const Envelope& envelope, double start, double scale = 1) {
  return {{std::make_shared<const Envelope>(envelope), start, 0.4}, 0, scale};
}

TEST(Sections, TheSmoothedLevelIsTheRmsUnderATriangle) {
  constexpr double kWindow = 0.004;
  constexpr int kSteps = 2000;
  const model::Notes notes{note_at(make_envelope(usual_settings({-6})), 0)};
  const auto curve = sections_of(notes, kCriteria);
  for (double time = -0.003; time < 0.61; time += 0.0037) {
    double power = 0;
    for (int i = -kSteps; i <= kSteps; ++i)
      power += (1 - std::abs(i) / double{kSteps}) *
               std::pow(level_at(curve, time + i * kWindow / kSteps), 2);
    EXPECT_NEAR(level_at(curve, time, {kWindow, kWindow}), std::sqrt(power / kSteps), 1e-5) << time;
  }
}

TEST(Sections, ALegatoNoteChangesTheGainWithinAStage) {
  Envelope envelope = make_envelope(usual_settings());
  envelope.retrigger = Retrigger::legato;
  const model::Notes notes{note_at(envelope, 0), note_at(envelope, 0.3, 0.5)};
  const auto curve = sections_of(notes, kCriteria);
  EXPECT_EQ(level_at(curve, 0.299), 0.5);
  EXPECT_EQ(level_at(curve, 0.306), 0.25);
  // For 5 ms, either gain will do.
  EXPECT_NEAR(curve[index_at(curve, 0.304)].level_tolerance, 0.251, 1e-9);
  EXPECT_EQ(curve[index_at(curve, 0.306)].level_tolerance, 0.001);
}

}  // namespace
}  // namespace adsr::test
