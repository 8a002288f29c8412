// The ratio is written as a sum of Legendre polynomials. All but the first have an integral of 0,
// so leaving out the higher ones moves the clock within a piece, but never at its ends.
#include "adsr/dsp/clock_piece.h"

#include <cmath>

#include "adsr/core/time.h"

namespace adsr::dsp {
namespace {

constexpr std::size_t kNodes = kClockNodes.size();
using NodeValues = std::array<double, kNodes>;

// What a ratio of 1 at each node adds to the factor of each Legendre polynomial.
constexpr std::array<NodeValues, kNodes> kLegendreShares = [] {
  std::array<NodeValues, kNodes> shares{};
  for (std::size_t node = 0; node < kNodes; ++node) {
    const double x = kClockNodes[node];
    NodeValues values{1, x};
    for (std::size_t degree = 2; degree < kNodes; ++degree) {
      const auto n = static_cast<double>(degree);
      values[degree] = ((2 * n - 1) * x * values[degree - 1] - (n - 1) * values[degree - 2]) / n;
    }
    const double weight = 2 / (kNodes * (kNodes - 1) * values.back() * values.back());
    for (std::size_t degree = 0; degree < kNodes; ++degree)
      shares[node][degree] = (static_cast<double>(degree) + 0.5) * weight * values[degree];
  }
  return shares;
}();

}  // namespace

double ClockPiece::at(double position) const {
  double sum = 0;
  for (std::size_t i = kTerms; i-- > 0;) sum = sum * (position - centre) + terms[i];
  return sum;
}

double ClockPiece::ratio_at(double position) const {
  double sum = 0;
  for (std::size_t i = kTerms; --i > 0;)
    sum = sum * (position - centre) + static_cast<double>(i) * terms[i];
  return sum;
}

ClockFit steady_clock(double begin, double end, double ratio) {
  return {{frame_from(end), begin, {0, ratio}, ratio}, ratio * (end - begin)};
}

ClockFit fit_clock(double begin, double end, const NodeValues& ratios) {
  NodeValues factors{};
  for (std::size_t node = 0; node < kNodes; ++node) {
    for (std::size_t degree = 0; degree < kNodes; ++degree)
      factors[degree] += kLegendreShares[node][degree] * ratios[node];
  }
  const auto [p0, p1, p2, p3, p4, p5, p6] = factors;
  const double half = (end - begin) / 2;
  const double unit = 1 / half;
  const double square = unit * unit;
  // The integrals of the first five polynomials from -1, sorted by power.
  const std::array terms{half * (p0 - p1 / 2 + p3 / 8), p0 - p2 / 2 + 0.375 * p4,
                         (p1 / 2 - 0.75 * p3) * unit,   (p2 / 2 - 1.25 * p4) * square,
                         0.625 * p3 * unit * square,    0.875 * p4 * square * square};
  constexpr double kLargestIntegral = 0.066;  // Of the two polynomials that are left out.
  return {{frame_from(end), begin + half, terms,
           p0 + std::abs(p1) + std::abs(p2) + std::abs(p3) + std::abs(p4)},
          2 * half * p0,
          kLargestIntegral * half * (std::abs(p5) + std::abs(p6))};
}

}  // namespace adsr::dsp
