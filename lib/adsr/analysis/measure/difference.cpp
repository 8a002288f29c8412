#include "adsr/analysis/measure/difference.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/number.h"

namespace adsr::measure {
namespace {

// Seconds. The short means show quick stages, and the long ones see through noise and beats.
constexpr double kUsualMeanLength = 0.04;
constexpr std::array kMeanLengths{0.001, kUsualMeanLength, 0.3};

// The levels that a set's takes have at even steps of time, give or take half the slack.
class Bands {
 public:
  Bands(std::span<const Trace> takes, double mean_length, double slack, double end, double gain)
      : step_(mean_length / 2),
        low_(static_cast<std::size_t>(std::max(end, 0.0) / step_) + 1, kInfinity),
        high_(low_.size(), -kInfinity) {
    std::vector<double> highest_low = high_;
    std::vector<double> lowest_high = low_;
    const auto reach = static_cast<std::size_t>(std::ceil(slack / 2 / step_));
    for (const Trace& take : takes) {
      // With room at both ends for the slack.
      std::vector<float> means(size() + 2 * reach);
      for (std::size_t i = 0; i < means.size(); ++i) {
        const double middle = time(i) - time(reach);
        means[i] = static_cast<float>(gain * take.between(middle - step_, middle + step_).mean());
      }
      for (std::size_t i = 0; i < size(); ++i) {
        const auto [low, high] = numeric::extremes(std::span(means).subspan(i, 2 * reach + 1));
        low_[i] = std::min<double>(low_[i], low);
        high_[i] = std::max<double>(high_[i], high);
        highest_low[i] = std::max<double>(highest_low[i], low);
        lowest_high[i] = std::min<double>(lowest_high[i], high);
        spread_ = std::max(spread_, highest_low[i] - lowest_high[i]);
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return low_.size(); }
  [[nodiscard]] double time(std::size_t index) const { return step_ * static_cast<double>(index); }
  [[nodiscard]] double spread() const { return spread_; }

  [[nodiscard]] double distance_at(std::size_t index, const Bands& other) const {
    return std::max(low_[index] - other.high_[index], other.low_[index] - high_[index]);
  }

 private:
  double step_;
  std::vector<double> low_;
  std::vector<double> high_;
  double spread_ = 0;
};

double shortest_end(std::span<const Trace> takes) {
  return std::ranges::min(takes, {}, &Trace::end).end();
}

}  // namespace

double mean_between(std::span<const Trace> takes, double begin, double end) {
  double sum = 0;
  for (const Trace& take : takes) sum += take.between(begin, end).mean();
  return sum / static_cast<double>(takes.size());
}

double wavering_of(std::span<const Trace> takes, double end) {
  constexpr double kFaint = 0.05;  // Of the peak. A lower level counts as this one.
  if (takes.empty()) return 1;
  const double peak = std::ranges::max(takes, {}, &Trace::highest).highest();
  double begin = end;
  for (const Trace& take : takes) {
    const auto highest = std::ranges::max_element(take.levels) - take.levels.begin();
    begin = std::min(begin, take.time(highest));
  }
  // Stages only fall after the peak, so a level above any so far, in any take, is not theirs.
  double lowest = peak;
  double factor = 1;
  for (int step = 1; begin + (step + 1) * kUsualMeanLength < end; ++step) {
    const double time = begin + step * kUsualMeanLength;
    double highest = 0;
    for (const Trace& take : takes) {
      const double level =
          std::max(take.between(time, time + kUsualMeanLength).mean(), kFaint * peak);
      lowest = std::min(lowest, level);
      highest = std::max(highest, level);
    }
    factor = std::max(factor, highest / lowest);
  }
  return factor;
}

double spread_of(std::span<const Trace> takes, double slack) {
  return Bands(takes, kUsualMeanLength, slack, shortest_end(takes), 1).spread();
}

Difference widest_difference(std::span<const Trace> first, std::span<const Trace> second,
                             double slack, double gain) {
  // Two sets of four random values lie this many of their spreads apart once in some thousands.
  constexpr double kSpreads = 2;
  const double end = std::min(shortest_end(first), shortest_end(second));
  Difference widest{.excess = -kInfinity};
  for (const double length : kMeanLengths) {
    const Bands one(first, length, slack, end, 1);
    const Bands other(second, length, slack, end, gain);
    const double chance = kSpreads * std::max(one.spread(), other.spread());
    for (std::size_t i = 0; i < one.size(); ++i) {
      const double excess = one.distance_at(i, other) - chance;
      if (excess <= widest.excess) continue;
      const double time = one.time(i);
      const auto mean_of = [&](std::span<const Trace> takes) {
        return mean_between(takes, time - length / 2, time + length / 2);
      };
      widest = {time, mean_of(first), gain * mean_of(second), excess, widest.chance};
    }
    if (length == kUsualMeanLength) widest.chance = chance;
  }
  return widest;
}

}  // namespace adsr::measure
