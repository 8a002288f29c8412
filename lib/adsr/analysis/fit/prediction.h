#pragma once

#include <array>
#include <cstddef>

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// The places of a chain's parameters in a gradient.
constexpr std::size_t time_index(std::size_t knot) {
  return 3 * knot + 1;
}
constexpr std::size_t level_index(std::size_t knot) {
  return 3 * knot + 2;
}
constexpr std::size_t bend_index(std::size_t link) {
  return 3 * link + 3;
}
inline constexpr std::size_t kFloorIndex = 0;
inline constexpr std::size_t kMostParameters = 3 * Chain::kMostKnots;

/// The level that a cell would have, and its derivatives.
struct Prediction {
  double level = 0;
  std::array<double, kMostParameters> gradient{};
  std::size_t first = kMostParameters;  ///< Beside the floor's, only these derivatives are not 0.
  std::size_t end = 0;
};

/// Averages a chain as the trace and its cells averaged the signal, so that smoothing biases no
/// fit. For a tone, the floor's derivative is by its square.
class Predictor {
 public:
  /// Both must outlive this, and stay as they are.
  Predictor(const Chain& chain, const level::Trace& trace);

  /// Valid until the next call.
  const Prediction& operator()(const level::Cell& cell);

 private:
  [[nodiscard]] std::size_t link_at(double time) const;
  void add_smooth_nodes(const level::Cell& cell);
  void add_node(double time, double weight);
  void add_nodes_near_knot(const level::Cell& cell);

  const Chain& chain_;
  const level::Trace& trace_;
  std::array<double, Chain::kMostKnots> bend_scales_{};  // 1 / (e^bend - 1).
  Prediction found_;
};

}  // namespace adsr::fit
