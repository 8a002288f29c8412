#include <adsr/conformance.h>
#include <gtest/gtest.h>

#include "envelope.h"

using namespace std::chrono_literals;

TEST(Envelope, FollowsTheEquations) {
  Envelope mine(48000, 0.05, 0.2, 0.6, 0.4);
  const adsr::Adsr wanted{.attack = 50ms,
                          .decay = 200ms,
                          .sustain = 0.6,
                          .release = 400ms,
                          .like = adsr::Dialect("juce")};
  const auto verdict = adsr::check_generator(mine, make_envelope(wanted), adsr::SampleRate(48000));
  EXPECT_TRUE(verdict) << verdict;
}
