#include <gtest/gtest.h>

#include <cmath>

#include "adsr/analysis/gating/gates.h"
#include "adsr/analysis/measure/measured.h"
#include "tests/support/foreign_signals.h"

namespace adsr::test {
namespace {

TEST(GateSearch, FindsHeldCutAndRetriggeredGatesBetweenFrames) {
  const auto envelope = std::make_shared<const Envelope>(make_envelope(usual_settings({-2})));
  const std::vector<Gate> gates =
      gates_of({{0.10003, 0.4}, {0.9, 0.06107}, {1.3, 0.2}, {1.55001, 0.35}});
  const Signal signal = scaled(control_signal(*envelope, gates), 5, 1);
  compare::Case given{measure::measure_control(signal),
                      {},
                      {kControlTimeTolerance, kControlLevelTolerance, signal.rate}};
  const measure::Rest rest = possible_rests(given.measured).front();
  const auto spans = find_control_notes(given.measured.traces.front(), rest, 0.004);
  ASSERT_EQ(spans.size(), gates.size());
  for (std::size_t i = 0; i < spans.size(); ++i) given.notes.push_back({{envelope}, i});

  gating::find_gates(given, spans, rest, {});
  EXPECT_NEAR(given.hint->gain, 5, 0.005);
  for (std::size_t i = 0; i < gates.size(); ++i) {
    const reference::Note& found = given.notes[i].note;
    EXPECT_NEAR(found.start + given.hint->offset, gates[i].start.count(), 0.5 / signal.rate) << i;
    EXPECT_NEAR(found.duration, gates[i].duration.count(), 0.5 / signal.rate) << i;
  }
}

}  // namespace
}  // namespace adsr::test
