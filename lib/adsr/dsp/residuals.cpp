#include "adsr/dsp/residuals.h"

#include <cmath>
#include <numbers>
#include <vector>

namespace adsr::dsp {
namespace {

// A Kaiser-windowed sinc: flat within 0.1 dB to 0.37 of the rate, and 100 dB down from 0.55.
constexpr double kCutoff = 0.445;
constexpr double kKaiserBeta = 10.4;
constexpr std::size_t kPoints = kEdgeReach * ResidualTable::kRows;
constexpr double kSpacing = 1.0 / ResidualTable::kRows;

// The series for the Bessel function I0, several times faster than std::cyl_bessel_i.
double kaiser_weight(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-13 * sum; ++k) {
    term *= x * x / (4 * k * k);
    sum += term;
  }
  return sum;
}

double impulse_response(double frames) {
  const double angle = 2 * std::numbers::pi * kCutoff * frames;
  const double position = frames / kEdgeReach;
  return (angle == 0 ? 1 : std::sin(angle) / angle) *
         kaiser_weight(kKaiserBeta * std::sqrt(1 - position * position));
}

// Both residuals from the edge outward, at kPoints + 1 distances. The other side is their mirror.
struct HalfResiduals {
  std::vector<double> step = std::vector<double>(kPoints + 1);
  std::vector<double> kink = std::vector<double>(kPoints + 1);
};

// Integrates twice by Simpson's rule, inward from where the residuals are 0.
HalfResiduals integrate_response() {
  HalfResiduals half;
  double outer = impulse_response(kEdgeReach);
  for (std::size_t i = kPoints; i-- > 0;) {
    const double inner = impulse_response(static_cast<double>(i) * kSpacing);
    const double middle = impulse_response((static_cast<double>(i) + 0.5) * kSpacing);
    half.step[i] = half.step[i + 1] - kSpacing * (inner + 4 * middle + outer) / 6;
    half.kink[i] = half.kink[i + 1] - kSpacing * half.step[i + 1] +
                   kSpacing * kSpacing * (2 * middle + outer) / 6;
    outer = inner;
  }
  return half;
}

ResidualTable tabulate(bool kink) {
  const HalfResiduals half = integrate_response();
  const std::vector<double>& values = kink ? half.kink : half.step;
  const double area = -2 * half.step[0];
  ResidualTable table;
  for (std::size_t row = 0; row <= ResidualTable::kRows; ++row) {
    for (std::size_t tap = 0; tap < ResidualTable::kTaps; ++tap) {
      const std::size_t point = tap * ResidualTable::kRows + row;
      const double value =
          tap >= kEdgeReach ? values[point - kPoints] : values[kPoints - point] * (kink ? 1 : -1);
      table.values[row * ResidualTable::kTaps + tap] = static_cast<float>(value / area);
    }
  }
  return table;
}

}  // namespace

const ResidualTable& step_residuals() {
  static const ResidualTable table = tabulate(false);
  return table;
}

const ResidualTable& kink_residuals() {
  static const ResidualTable table = tabulate(true);
  return table;
}

}  // namespace adsr::dsp
