#include "adsr/analysis/fit/least_squares.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "adsr/analysis/fit/prediction.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using level::Cell;
using level::Trace;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// The place of each of a chain's parameters among the unknowns, or -1 where it is fixed.
struct Unknowns {
  std::array<Eigen::Index, kMostParameters> place{};
  Eigen::Index count = 0;

  explicit Unknowns(const Chain& chain) {
    place.fill(-1);
    if (chain.most_floor > 0) place[kFloorIndex] = count++;
    for (std::size_t i = 0; i < chain.knots.size(); ++i) {
      if (chain.knots[i].time_is_free) place[time_index(i)] = count++;
      if (i > 0 && chain.links[i - 1].form == Link::Form::flat) {
        place[level_index(i)] = place[level_index(i - 1)];
      } else if (chain.knots[i].level_is_free) {
        place[level_index(i)] = count++;
      }
      if (i < chain.links.size() && chain.links[i].bend_is_free) place[bend_index(i)] = count++;
    }
  }

  [[nodiscard]] double pick(const Vector& values, std::size_t parameter) const {
    return place[parameter] < 0 ? 0 : values[place[parameter]];
  }
};

struct NormalEquations {
  Matrix curvature;
  Vector descent;
  double error = 0;
};

NormalEquations linearise(const Chain& chain, const Unknowns& unknowns, const Trace& trace,
                          std::span<const Cell> cells) {
  NormalEquations found{Matrix::Zero(unknowns.count, unknowns.count), Vector::Zero(unknowns.count)};
  Predictor predict(chain, trace);
  std::array<std::pair<Eigen::Index, double>, kMostParameters> terms{};
  for (const Cell& cell : cells) {
    const Prediction& prediction = predict(cell);
    const double residual = cell.level - prediction.level;
    found.error += cell.weight * residual * residual;
    std::size_t count = 0;
    const auto collect = [&](std::size_t parameter) {
      if (unknowns.place[parameter] < 0 || prediction.gradient[parameter] == 0) return;
      terms[count++] = {unknowns.place[parameter], prediction.gradient[parameter]};
    };
    collect(kFloorIndex);
    for (std::size_t i = prediction.first; i < prediction.end; ++i) collect(i);
    for (std::size_t i = 0; i < count; ++i) {
      const double weighted = cell.weight * terms[i].second;
      found.descent[terms[i].first] += weighted * residual;
      for (std::size_t k = 0; k < count; ++k) {
        found.curvature(terms[k].first, terms[i].first) += weighted * terms[k].second;
      }
    }
  }
  return found;
}

// Solves with each unknown scaled to unit curvature, since seconds, levels and bends differ widely.
Vector solve(const Matrix& curvature, const Vector& right, double damping) {
  const Vector scale = curvature.diagonal().unaryExpr(
      [](double value) { return value > 1e-200 ? 1 / std::sqrt(value) : 0.0; });
  Matrix scaled = scale.asDiagonal() * curvature * scale.asDiagonal();
  scaled.diagonal().setConstant(1 + damping);
  return scale.cwiseProduct(scaled.llt().solve(scale.cwiseProduct(right)));
}

// A step may change no link's length more than threefold, which also keeps the knots in order.
void move_times(Chain& chain, const Unknowns& unknowns, const Vector& step, const Trace& trace) {
  const std::vector<double> before = chain.times();
  const std::size_t last = before.size() - 1;
  const auto shift = [&](std::size_t knot) { return unknowns.pick(step, time_index(knot)); };
  for (std::size_t i = 0; i <= last; ++i) {
    if (!chain.knots[i].time_is_free) continue;
    const double room_before = 2 * (before[1] - before[0]) + trace.step;
    const double room_after = 2 * (before[last] - before[last - 1]) + trace.step;
    const double earliest = i == 0 ? before[0] - room_before
                                   : chain.knots[i - 1].time + (before[i] - before[i - 1]) / 3;
    double latest = before[last] + room_after;
    if (i < last) {
      const double length = before[i + 1] - before[i];
      latest = before[i + 1] + std::clamp(shift(i + 1), -length / 3, length) - length / 3;
    }
    chain.knots[i].time = std::max(std::min(before[i] + shift(i), latest), earliest);
  }
  for (std::size_t i = last; i-- > 0;) {
    chain.knots[i].time = std::min(chain.knots[i].time, chain.knots[i + 1].time);
  }
}

void move(Chain& chain, const Unknowns& unknowns, const Vector& step, const Trace& trace) {
  constexpr double kLeastBend = -1e6;
  move_times(chain, unknowns, step, trace);
  for (std::size_t i = 0; i < chain.knots.size(); ++i) {
    double& level = chain.knots[i].level;
    if (unknowns.place[level_index(i)] >= 0) {
      level = std::max(level + unknowns.pick(step, level_index(i)), 0.0);
    }
    if (i == chain.links.size() || !chain.links[i].bend_is_free) continue;
    double& bend = chain.links[i].bend;
    const double most = 3 + std::abs(bend) / 2;
    bend += std::clamp(unknowns.pick(step, bend_index(i)), -most, most);
    bend = std::clamp(bend, kLeastBend, kMostBend);
  }
  if (chain.most_floor <= 0) return;
  const double change = unknowns.pick(step, kFloorIndex);
  const double power = chain.floor * chain.floor;
  chain.floor =
      trace.is_tone() ? std::sqrt(std::max(power + change, power / 100)) : chain.floor + change;
  chain.floor = std::clamp(chain.floor, -chain.most_floor, chain.most_floor);
}

// Takes a floor that presses on its bound out of the step, which would else count on its moving.
void pin_floor_at_bound(const Chain& chain, NormalEquations& equations, const Trace& trace) {
  if (chain.most_floor <= 0) return;
  const double push = equations.descent[0];
  const bool is_at_top = std::abs(chain.floor) >= chain.most_floor && push * chain.floor > 0;
  const bool is_at_zero = trace.is_tone() && chain.floor < 1e-3 * chain.most_floor && push < 0;
  if (!is_at_top && !is_at_zero) return;
  equations.curvature.row(0).setZero();
  equations.curvature.col(0).setZero();
}

}  // namespace

double minimise(Chain& chain, const Trace& trace, std::span<const Cell> cells) {
  constexpr int kMostSteps = 40;
  constexpr double kSettled = 1e-3;  // A step that gains a smaller share of the error is the last.
  const Unknowns unknowns(chain);
  NormalEquations equations = linearise(chain, unknowns, trace, cells);
  double exact = 0;  // The error that rounding to float leaves.
  for (const Cell& cell : cells) exact += 1e-16 * cell.weight * cell.level * cell.level;
  double damping = 1e-4;
  Chain trial = chain;
  for (int i = 0; i < kMostSteps && unknowns.count > 0 && equations.error > exact; ++i) {
    pin_floor_at_bound(chain, equations, trace);
    const Vector step = solve(equations.curvature, equations.descent, damping);
    if (!step.allFinite()) break;
    if (damping <= 1e-4 && step.dot(equations.descent) < kSettled * equations.error / 10) break;
    trial = chain;
    move(trial, unknowns, step, trace);
    NormalEquations moved = linearise(trial, unknowns, trace, cells);
    if (moved.error < equations.error) {
      const bool is_settled = moved.error > (1 - kSettled) * equations.error;
      std::swap(chain, trial);
      equations = std::move(moved);
      damping = std::max(damping / 10, 1e-10);
      if (is_settled) break;
    } else if (damping *= 20; damping > 1e3) {
      break;
    }
  }
  return equations.error;
}

void polish(Chain& chain, const Trace& trace) {
  constexpr int kMostRounds = 4;
  for (int round = 0; round < kMostRounds; ++round) {
    const std::vector<double> before = chain.times();
    minimise(chain, trace, graded_cells(trace, before));
    const auto stayed = [&](const Knot& knot, double time) {
      return std::abs(knot.time - time) < 2 * trace.step;
    };
    if (std::ranges::equal(chain.knots, before, stayed)) break;
  }
}

void honour_corners(Chain& chain, const Trace& trace) {
  const double stray = misfit_between(chain, trace, trace.begin, trace.end()).rms;
  const double highest = trace.highest();
  if (stray < 1e-7 * highest || stray > 4e-3 * highest) return;
  // Rounding to integers or digits strays by less than its step, and is better averaged.
  bool is_rounded = true;
  for (std::size_t i = 2; i < trace.size() && is_rounded; ++i) {
    const double turn = std::abs(trace.levels[i - 2] - 2.0 * trace.levels[i - 1] + trace.levels[i]);
    is_rounded = turn == 0 || turn > stray;
  }
  if (is_rounded) return;
  for (int round = 0; round < 3; ++round) {
    const std::vector<double> times = chain.times();
    std::vector<level::Cell> cells = graded_cells(trace, times);
    for (level::Cell& cell : cells) {
      double distance = std::numeric_limits<double>::infinity();
      for (const double time : times) distance = std::min(distance, std::abs(time - cell.time));
      cell.weight = std::pow(distance / trace.step + 8, -2);
    }
    minimise(chain, trace, cells);
  }
}

Uncertainty uncertainty_of(const Chain& chain, const Trace& trace) {
  constexpr double kUnknown = 1e30;
  const std::vector<Cell> cells = graded_cells(trace, chain.times());
  const Unknowns unknowns(chain);
  const NormalEquations equations = linearise(chain, unknowns, trace, cells);
  const double freedom =
      std::max<double>(static_cast<double>(std::ssize(cells) - unknowns.count), 1);
  const double rounding = 1e-7 * trace.highest();
  // The windows of a tone's neighbouring points overlap, so they tell less than their number says.
  const double variance =
      (trace.is_tone() ? 2 : 1) * std::max(equations.error / freedom, rounding * rounding);
  const auto error_of = [&](std::size_t parameter) {
    const Eigen::Index place = unknowns.place[parameter];
    if (place < 0) return 0.0;
    const double spread =
        solve(equations.curvature, Vector::Unit(unknowns.count, place), 1e-13)[place];
    // Other parameters can all but make up for this one.
    if (spread * equations.curvature(place, place) > 1e10) return kUnknown;
    return spread > 0 ? std::min(std::sqrt(variance * spread), kUnknown) : kUnknown;
  };
  Uncertainty found;
  for (std::size_t i = 0; i < chain.knots.size(); ++i) {
    found.times.push_back(error_of(time_index(i)));
    if (i < chain.links.size()) found.bends.push_back(error_of(bend_index(i)));
  }
  return found;
}

Misfit misfit_between(const Chain& chain, const Trace& trace, double begin, double end) {
  constexpr std::size_t kMostLooks = 512;
  Predictor predict(chain, trace);
  double squares = 0;
  double count = 0;
  Misfit found;
  std::vector<double> marks = chain.times();
  marks.push_back(end);
  // Link by link, so that a short one is looked at as closely as a long one.
  std::size_t first = trace.index_at(begin);
  for (const double mark : marks) {
    const std::size_t last = std::max(first, trace.index_at(std::min(mark, end)));
    const std::size_t stride = (last - first) / kMostLooks + 1;
    for (std::size_t i = first; i < last; i += stride) {
      const double level = trace.levels[i];
      const double error = std::abs(level - predict({trace.time(i), level, 1, 1}).level);
      squares += static_cast<double>(stride) * error * error;
      count += static_cast<double>(stride);
      found.worst = std::max(found.worst, error);
    }
    first = last;
  }
  if (count > 0) found.rms = std::sqrt(squares / count);
  return found;
}

}  // namespace adsr::fit
