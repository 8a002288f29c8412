#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/analysis/fit/forms.h"
#include "adsr/analysis/numeric/least_squares.h"
#include "adsr/analysis/numeric/statistics.h"

namespace adsr::fit {
namespace {

constexpr double kImpossible = std::numeric_limits<double>::infinity();
constexpr std::size_t kMostKnots = 26;
constexpr std::size_t kReadings = 110;

// The bend of the ramp that has, on average, gone `share` of its way. That mean is a Langevin
// function of the bend, and this is Cohen's approximation of its inverse.
double bend_with_mean(double share) {
  const double skew = std::clamp(1 - 2 * share, -0.9995, 0.9);
  return 2 * skew * (3 - skew * skew) / (1 - skew * skew);
}

}  // namespace

PiecewiseFit::PiecewiseFit(const FitInput& input, double model_error)
    : model_error_(model_error),
      point_weight_(1 / (std::pow(input.trace.noise.deviation, 2) + model_error * model_error)) {
  const measure::Trace& trace = input.trace;
  std::vector<std::size_t> knots = numeric::find_knots(trace.levels, kMostKnots);
  readings_ = even_readings(trace, knots, kReadings / knots.size());
  if (input.earlier != nullptr) {
    // What lies before the onset is the earlier note's.
    const std::size_t onset = std::min(trace.index_at(input.onset), trace.size() - 1);
    std::erase_if(knots, [onset](std::size_t knot) { return knot <= onset; });
    knots.insert(knots.begin(), onset);
  }
  const auto without_floor = [floor = input.rest](double level) {
    return floor > 0 ? std::sqrt(std::max(level * level - floor * floor, 0.0)) : level;
  };
  std::vector<Reading> readings = readings_;
  for (Reading& reading : readings) reading.level = without_floor(reading.level);
  std::vector<std::size_t> first_readings;
  for (const std::size_t knot : knots) {
    times_.push_back(trace.time(knot));
    levels_.push_back(without_floor(trace.levels[knot]));
    const auto reading =
        std::ranges::lower_bound(readings, times_.back() - trace.step() / 4, {}, &Reading::time);
    first_readings.push_back(static_cast<std::size_t>(reading - readings.begin()));
  }
  best_moves_.resize(knots.size() * knots.size());
  for (std::size_t first = 0; first < knots.size(); ++first) {
    for (std::size_t last = first + 1; last < knots.size(); ++last) {
      best_moves_[first * knots.size() + last] =
          measure(first, last,
                  std::span(readings).subspan(first_readings[first],
                                              first_readings[last] - first_readings[first]));
    }
  }
}

double PiecewiseFit::weight_of(const Reading& reading) const {
  return 1 / (reading.error * reading.error + model_error_ * model_error_);
}

PiecewiseFit::BestMoves PiecewiseFit::measure(std::size_t first, std::size_t last,
                                              std::span<const Reading> readings) const {
  BestMoves found{.mean = levels_[first], .from = levels_[first], .to = levels_[last]};
  double total = 0;
  double sum = 0;
  double count = 0;
  double area = 0;
  for (const Reading& reading : readings) {
    count += reading.count;
    area += reading.count * reading.level;
    total += weight_of(reading);
    sum += weight_of(reading) * reading.level;
    found.rest_error += weight_of(reading) * reading.level * reading.level;
  }
  if (total > 0) found.mean = sum / total;
  found.ramp_error = found.flat_error = std::max(found.rest_error - sum * found.mean, 0.0);
  if (found.from == found.to || readings.size() < 3) {
    if (found.from != found.to) found.ramp_error = 0;
    return found;
  }
  // The knots' own levels may be peaks of noise, so they give only the bend.
  found.bend = bend_with_mean((area / count - found.from) / (found.to - found.from));
  const double length = times_[last] - times_[first];
  const bool is_straight = std::abs(found.bend) < 1e-3;
  const double scale = is_straight ? 1 : 1 / std::expm1(found.bend);
  numeric::LineFit line;
  for (const Reading& reading : readings) {
    const double progress = (reading.time - times_[first]) / length;
    const double share =
        is_straight ? progress : (std::exp(static_cast<float>(found.bend * progress)) - 1) * scale;
    line.add(share, reading.level, weight_of(reading));
  }
  if (!line.has_slope()) return found;
  found.from = line.intercept(line.slope());
  found.to = found.from + line.slope();
  found.ramp_error = std::max(found.flat_error - line.slope() * line.product(), 0.0);
  return found;
}

double PiecewiseFit::error_of(Move move, std::size_t first, std::size_t last) const {
  if (first == last) return move == Move::rest ? 0 : kImpossible;
  const BestMoves& best = best_moves_[first * times_.size() + last];
  if (move == Move::rest) return best.rest_error;
  // A jump has no reading inside it, so a flat move must also end near its level.
  if (move == Move::flat)
    return best.flat_error + point_weight_ * std::pow(levels_[last] - best.mean, 2) / 4;
  const double direction = move == Move::rise ? 1 : -1;
  return (best.to - best.from) * direction > 0 ? best.ramp_error : kImpossible;
}

std::vector<PiecewiseFit::Stroke> PiecewiseFit::lay(std::span<const Move> moves) const {
  const std::size_t count = times_.size();
  // The least error with which the moves so far end at each knot, and where the last began.
  std::vector<double> errors(count, kImpossible);
  std::vector<std::size_t> origins(moves.size() * count);
  errors[0] = 0;
  for (std::size_t m = 0; m < moves.size(); ++m) {
    for (std::size_t last = count; last-- > 0;) {
      double best = kImpossible;
      for (std::size_t first = 0; first <= last; ++first) {
        const double error = errors[first] + error_of(moves[m], first, last);
        if (error >= best) continue;
        best = error;
        origins[m * count + last] = first;
      }
      errors[last] = best;
    }
  }
  if (errors.back() == kImpossible) return {};

  std::vector<Stroke> strokes(moves.size());
  for (std::size_t m = moves.size(), last = count - 1; m-- > 0;) {
    const std::size_t first = origins[m * count + last];
    const BestMoves& best = best_moves_[first * count + last];
    const bool is_ramp = moves[m] == Move::rise || moves[m] == Move::fall;
    strokes[m] = {moves[m],
                  times_[first],
                  times_[last],
                  std::max(is_ramp ? levels_[first] : best.mean, 0.0),
                  std::max(is_ramp ? levels_[last] : best.mean, 0.0),
                  best.bend};
    last = first;
  }
  return strokes;
}

}  // namespace adsr::fit
