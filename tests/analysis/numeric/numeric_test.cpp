#include <gtest/gtest.h>

#include "adsr/analysis/numeric/least_squares.h"

namespace adsr::test {
namespace {

// The best value for (x - 3)^2 + (y + 1)^2, as two residuals.
std::vector<double> nearest_within(numeric::Variable x, numeric::Variable y) {
  const auto residuals = [](std::span<const double> values, std::span<double> out) {
    out[0] = values[0] - 3;
    out[1] = values[1] + 1;
  };
  return numeric::minimise({residuals, 2, {x, y}, 10, 1e-12, 0});
}

TEST(LeastSquares, FindsTheMinimumAndKeepsWithinItsBounds) {
  const std::vector<double> free = nearest_within({0, 1e-6}, {0, 1e-6});
  EXPECT_NEAR(free[0], 3, 1e-6);
  EXPECT_NEAR(free[1], -1, 1e-6);
  const double bounded = nearest_within({0, 1e-6, 0, 2}, {-1, 1e-6})[0];
  EXPECT_LE(bounded, 2);
  EXPECT_NEAR(bounded, 2, 0.01);
}

TEST(LineFit, WeighsItsPointsAndLosesNoDigitsFarFromZero) {
  numeric::LineFit line;
  for (const double x : {1e6, 1e6 + 1, 1e6 + 2}) line.add(x, 2 * x + 5, 1);
  line.add(1e6 + 3, 0, 1e-30);
  EXPECT_NEAR(line.slope(), 2, 1e-12);
  EXPECT_NEAR(line.intercept(line.slope()), 5, 1e-5);
  EXPECT_NEAR(line.slope_through_zero(), 2.000005, 1e-9);
}

TEST(LineFit, PointsAtOnePlaceHaveNoSlope) {
  numeric::LineFit line;
  for (const double y : {1, 2}) line.add(0.3, y, 1);
  EXPECT_FALSE(line.has_slope());
}

}  // namespace
}  // namespace adsr::test
