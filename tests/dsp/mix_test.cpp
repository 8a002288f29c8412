#include <gtest/gtest.h>

#include "adsr/dsp/mix.h"
#include "tests/support/signals.h"

namespace adsr::test {
namespace {

TEST(Mix, QuantizingRoundsToNearestAndSaturates) {
  on_every_target([] {
    Samples signal;
    std::vector<std::int32_t> expected;
    for (int round = 0; round < 5; ++round) {
      signal.insert(signal.end(), {0.6F / 32768, -0.6F / 32768, -0.4F / 32768, 1, -1, 7, -7});
      expected.insert(expected.end(),
                      {65536, -65536, 0, 32767 * 65536, INT32_MIN, 32767 * 65536, INT32_MIN});
    }
    std::vector<std::int32_t> found(signal.size());
    dsp::quantize(found, signal, 16, {});
    EXPECT_EQ(found, expected);
  });
}

TEST(Mix, KernelsReachTheLastFrameAndNoFurther) {
  on_every_target([] {
    const Samples twos(71, 2);
    Samples mix(72, 1);
    const std::span<float> part = std::span(mix).first(71);
    dsp::add_scaled(part, twos, {1, 0.5});
    dsp::multiply(part, twos);
    dsp::scale(part, part, -1, 145);
    EXPECT_EQ(mix[1], -8);
    EXPECT_EQ(mix[70], -145);
    EXPECT_EQ(mix[71], 1);
    EXPECT_EQ(dsp::peak_of(mix), 145);
    Samples frames(142);
    dsp::interleave(frames, twos, part);
    EXPECT_EQ(Samples(frames.begin(), frames.begin() + 4), (Samples{2, -6, 2, -8}));
    EXPECT_EQ(frames[141], -145);
  });
}

}  // namespace
}  // namespace adsr::test
