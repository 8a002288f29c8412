#include "adsr/analysis/compare/corner.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "adsr/analysis/numeric/least_squares.h"

namespace adsr::compare {
namespace {

using measure::Reading;

constexpr int kFewestReadings = 3;
constexpr double kMostReadings = 8;
constexpr double kMostSteps = 128;  // Of a search to each side, in quarters of the shorter section.

constexpr double kSlopeStep = 1e-4;  // Of a section or its time constant, to take a slope over.

constexpr double kExactRounding = 2e-7;  // Of the floats from our kernels, as a share of a level.
constexpr double kRawRounding = 1e-13;   // Of any level, since it is a difference of doubles.

// One of the two sections, seen from the boundary. Distances are in seconds from there.
struct Side {
  const model::Section* section;
  double direction;  // -1 for the one before.
  double level = 0;
  double slope = 0;

  [[nodiscard]] double boundary() const {
    return direction < 0 ? section->arc.end : section->arc.begin;
  }
};

// A reading on one side of a corner.
struct SidePoint {
  double rise;  // Of the expected level, from that at the corner.
  double level;
  double margin;  // Of the level; positive.
};

// The line `level = at_corner + height * rise` through the points of one side.
struct SideShape {
  double at_corner;
  double height;
  double height_uncertainty;
  double uncertainty;  // Of the level at the corner, from the margins and the misfit.
};

// For three points or more.
SideShape shape_through(std::span<const SidePoint> points) {
  // A smooth misfit grows on the way to the corner, to eight times its RMS for a parabola.
  constexpr double kMisfitGrowth = 10;
  constexpr double kNoiseShare = 0.25;  // Of a margin, for the RMS that noise alone leaves.
  numeric::LineFit line;
  for (const SidePoint& point : points)
    line.add(point.rise, point.level, 1 / (point.margin * point.margin));
  // With the margins widened so many times. A height that the points do not show is 1, give or
  // take 1.
  const auto solve = [&line](double widening) {
    const double spread = line.spread() + widening * widening;
    const double height = (line.product() + widening * widening) / spread;
    return SideShape{
        line.intercept(height), height, widening / std::sqrt(spread),
        widening * std::sqrt(1 / line.weight() + line.mean_x() * line.mean_x() / spread)};
  };
  const SideShape plain = solve(1);
  double squares = 0;
  for (const SidePoint& point : points)
    squares +=
        std::pow((point.level - plain.at_corner - plain.height * point.rise) / point.margin, 2);
  const double misfit =
      std::max(std::sqrt(squares / static_cast<double>(points.size() - 2)) - kNoiseShare, 0.0);
  return solve(1 + kMisfitGrowth * misfit);
}

struct SideFit {
  SideShape shape;
  double nearest;
  double farthest;
};

// Levels here have the envelope's power undone, since a power flattens the corners at 0.
class CornerSearch {
 public:
  CornerSearch(const measure::Measured& measured, const model::Criteria& criteria,
               const model::Placement& placement, const model::Section& left,
               const model::Section& right)
      : measured_(measured),
        criteria_(criteria),
        placement_(placement),
        due_(right.arc.begin + placement.offset),
        trace_(measured.trace_at(due_)),
        power_(std::max(left.arc.power, right.arc.power)),
        sides_{side_of(left, -1), side_of(right, 1)},
        shorter_(std::min(left.length(), right.length())),
        block_(static_cast<double>(criteria.block) / criteria.rate),
        guard_(trace_.window + (criteria.is_exact ? 0 : block_)) {}

  [[nodiscard]] std::optional<Corner> find(double drift) const {
    if (!has_corner()) return {};
    // A start that is out by a part of the shorter side still finds the corner; else it steps on.
    const double step = shorter_ / 4;
    const double steps =
        std::clamp(std::ceil(sides_[0].section->own_tolerance * 2 / step), 2.0, kMostSteps);
    for (int i = 0; i <= 2 * steps; ++i) {
      const int away = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
      const std::optional<Corner> found = close_in(drift + away * step);
      // Away from the expected place, a poor fit is more likely to the wrong samples.
      if (found && (i == 0 || found->uncertainty < step / 4 + guard_)) return found;
    }
    return {};
  }

  // Whether the search is sure to find it in a right signal: both sides are long beside the window,
  // and turn by far more than tolerance and noise.
  [[nodiscard]] bool is_plain() const {
    constexpr double kFewestGuards = 6;
    constexpr double kFewestPoints = 16;
    constexpr double kLeastTurn = 10;
    if (!has_corner() ||
        shorter_ <
            kFewestGuards * guard_ + kFewestPoints / trace_.rate / (placement_.is_power ? 4 : 1) ||
        sides_[0].section->time_tolerance > kMostSteps * shorter_ / 8) {
      return false;
    }
    const double reach = shorter_ / 4;
    const std::optional<Reading> reading = measured_.read(due_ - reach / 4, due_);
    double turn = 0;
    for (const Side& side : sides_) {
      if (side.section->arc.growth() * guard_ > 1 / kFewestGuards) return false;
      turn += side.section->level_at(side.boundary() + side.direction * reach) -
              side.section->level_at(side.boundary());
    }
    return reading && std::abs(turn) >
                          2 * sides_[0].section->level_tolerance +
                              kLeastTurn * placement_.level_margin(reading->value, reading->margin);
  }

 private:
  [[nodiscard]] double raw(double level) const {
    return power_ == 1 ? level : std::copysign(std::pow(std::abs(level), 1 / power_), level);
  }

  [[nodiscard]] static double step_in(const model::Section& section) {
    return section.arc.is_flat()
               ? 1
               : kSlopeStep * section.length() / (1 + section.length() * section.arc.growth());
  }

  [[nodiscard]] Side side_of(const model::Section& section, double direction) const {
    Side side{&section, direction, raw(direction < 0 ? section.last_level : section.first_level)};
    const double step = direction * step_in(section);
    side.slope = (raw(section.level_at(side.boundary() + step)) - side.level) / step;
    return side;
  }

  [[nodiscard]] double height_of(const Side& side) const {
    return raw(side.section->highest()) -
           raw(std::min(side.section->first_level, side.section->last_level));
  }

  [[nodiscard]] double jump() const { return sides_[0].level - sides_[1].level; }

  [[nodiscard]] bool has_corner() const {
    if (shorter_ < 2 * guard_ + kFewestReadings / trace_.rate) return false;
    const model::Section& left = *sides_[0].section;
    const model::Section& right = *sides_[1].section;
    if (left.changes_gain || right.changes_gain) return false;
    const auto slope_of = [](const Side& side, double level) {
      const double step = side.direction * step_in(*side.section);
      return (side.section->level_at(side.boundary() + step) - level) / step;
    };
    const auto ramp_length = [](const model::Section& section) {
      return section.arc.is_flat() ? 0 : section.length();
    };
    const double before = slope_of(sides_[0], left.last_level);
    const double after = slope_of(sides_[1], right.first_level);
    // Slopes over a step differ by that step's share, even on one smooth curve.
    const double turn = std::max(std::abs(before - after) - 2 * kSlopeStep * std::abs(after), 0.0);
    const double parting = std::abs(left.last_level - right.first_level) +
                           turn * std::max(ramp_length(left), ramp_length(right));
    if (left.arc.law == right.arc.law && left.arc.factor == right.arc.factor) return false;
    // Programs end a fading tail as they like, so there the shapes must part by a tolerance's
    // tenth.
    return parting > (criteria_.is_exact
                          ? kRawRounding
                          : std::min(left.level_tolerance, kControlLevelTolerance) / 10);
  }

  [[nodiscard]] std::optional<SidePoint> point_between(const Side& side, double first, double last,
                                                       double lateness) const {
    // The mean of whole blocks is the same wherever their edges are.
    const std::optional<Reading> reading =
        criteria_.block == 1
            ? measured_.sample(first, last)
            : measured_.read(first, first + std::floor((last - first) / block_) * block_);
    if (!reading) return {};
    const double time = reading->time - placement_.offset - lateness;
    const double wanted = level_at({side.section, 1}, time, reading->smoothing);
    // Neighbouring readings of few points share their noise.
    const double sharing =
        std::sqrt(std::max(trace_.noise.shared_by / ((last - first) * trace_.rate), 1.0));
    const double margin = sharing * placement_.level_margin(reading->value, reading->margin) +
                          rounding_between(side, std::abs(time - side.boundary()));
    return SidePoint{raw(wanted) - side.level, raw(placement_.level_of(reading->value)),
                     std::max(raw(wanted + margin) - raw(wanted), kRawRounding)};
  }

  [[nodiscard]] std::optional<SideFit> fit(const Side& side, double lateness, double reach) const {
    const model::Section& section = *side.section;
    const double corner = due_ + lateness;
    const double at_hand = side.direction < 0 ? corner - measured_.begin : measured_.end - corner;
    const double farthest =
        std::min({reach + guard_, 0.8 * section.length() - guard_, at_hand - trace_.window});
    const double nearest = guard_ + (farthest - guard_) / 4;
    const double shortest = std::max(1 / trace_.rate, block_) * (1 + 1e-9);
    const int count =
        static_cast<int>(std::clamp((farthest - nearest) / shortest, 0.0, kMostReadings));
    // The rest level stands in for silence that is not there, or that a root would blow up.
    const bool is_silent = section.arc.is_flat() && side.level == 0;
    if (is_silent && (count < kFewestReadings || placement_.is_power || power_ != 1)) {
      const bool is_known = !trace_.noise.exists() || placement_.is_power;
      const double silence = std::min(reach / 4, section.length() / 2);  // A note may follow.
      return SideFit{
          {0, 1, 0, is_known ? 0 : raw(criteria_.level)}, silence + guard_, reach + guard_};
    }
    std::vector<SidePoint> points;
    points.reserve(static_cast<std::size_t>(count));
    const double begin = corner + (side.direction < 0 ? -farthest : nearest);
    const double width = (farthest - nearest) / std::max(count, 1);
    for (int i = 0; i < count; ++i) {
      const auto point = point_between(side, begin + i * width, begin + (i + 1) * width, lateness);
      if (point) points.push_back(*point);
    }
    if (points.size() < kFewestReadings) return {};
    const SideShape result = shape_through(points);
    // Another height is another stage's, or that of a signal whose levels fail by themselves.
    if (!(result.height > 0.5 && result.height < 2)) return {};
    return SideFit{result, nearest, farthest};
  }

  // As a margin, in levels.
  [[nodiscard]] double rounding_between(const Side& side, double distance) const {
    const model::Section& section = *side.section;
    const double size = std::max(section.level_at(side.boundary()),
                                 section.level_at(side.boundary() + side.direction * distance));
    if (criteria_.is_exact) return kExactRounding * size + std::numeric_limits<float>::min();
    if (placement_.is_power) return placement_.rounding_of(size);
    const double step = std::min(measured_.resolution / std::abs(placement_.gain), criteria_.level);
    return 1.5 * step + placement_.rounding_of(size);
  }

  // From most of both sections down to a few points, keeping the least uncertain. The first suits
  // noise, and the last a shape that is slightly wrong.
  [[nodiscard]] std::optional<Corner> close_in(double lateness) const {
    constexpr double kLongestSide = 64;   // Times the shorter; more adds work and little else.
    constexpr double kFineEnough = 0.01;  // Frames.
    const auto finite_length = [this](const Side& side) {
      return std::isfinite(side.section->length()) ? side.section->length() : shorter_;
    };
    std::optional<Corner> best;
    for (double reach = std::min(kLongestSide * shorter_,
                                 std::max(finite_length(sides_[0]), finite_length(sides_[1])));
         reach * trace_.rate > kFewestReadings; reach /= 3) {
      const std::optional<Corner> found = settle(best ? best->lateness : lateness, reach);
      // Under noise, fewer points only get worse from here. A wrong shape may get worse first.
      const bool is_worse = best && found && found->uncertainty > 2 * best->uncertainty;
      if (is_worse && trace_.noise.exists()) break;
      if (found && (!best || found->uncertainty < best->uncertainty)) best = found;
      if (best && best->uncertainty * criteria_.rate < kFineEnough) break;
    }
    if (best && !criteria_.is_exact) best->uncertainty += stepping_uncertainty();
    return best;
  }

  // A program may gain or lose a step at a change of stage, and places it no finer than its block.
  [[nodiscard]] double stepping_uncertainty() const {
    const double gentler = std::min(std::abs(sides_[0].slope), std::abs(sides_[1].slope));
    const double turn = std::abs(sides_[0].slope - sides_[1].slope);
    return (gentler > 0 ? std::min(block_ * gentler / turn, shorter_) : 0) +
           (criteria_.block > 1 ? block_ / 2 : 0);
  }

  [[nodiscard]] std::optional<Corner> settle(double lateness, double reach) const {
    constexpr int kMostRounds = 4;
    for (int round = 0; round < kMostRounds; ++round) {
      const std::optional<SideFit> left = fit(sides_[0], lateness, reach);
      const std::optional<SideFit> right = left ? fit(sides_[1], lateness, reach) : std::nullopt;
      if (!left || !right) return {};
      const double gap = left->shape.at_corner - right->shape.at_corner;
      const double level_uncertainty =
          std::hypot(left->shape.uncertainty, right->shape.uncertainty);
      const double turn =
          left->shape.height * sides_[0].slope - right->shape.height * sides_[1].slope;
      const double least_turn =
          std::max(std::abs(turn) - std::hypot(left->shape.height_uncertainty * sides_[0].slope,
                                               right->shape.height_uncertainty * sides_[1].slope),
                   0.0);
      const Corner crossing{lateness - (gap - jump()) / turn, level_uncertainty / least_turn};
      const double least_jump = criteria_.is_exact ? 0 : 2 * raw(criteria_.level);
      if (std::abs(jump()) > std::max(2 * level_uncertainty, least_jump))
        return find_jump({*left, *right}, lateness, crossing);
      // The shapes must be known, and have parted clearly where they were fitted.
      if (level_uncertainty > std::max(height_of(sides_[0]), height_of(sides_[1])) / 4) return {};
      if (!(crossing.uncertainty < std::min(left->farthest, right->farthest) / 2)) return {};
      const double move = std::abs(crossing.lateness - lateness);
      if (move <= std::max(crossing.uncertainty, 1e-3 / criteria_.rate)) {
        const double stray =
            std::max(stray_of(sides_[0], *left, lateness), stray_of(sides_[1], *right, lateness));
        return Corner{crossing.lateness, crossing.uncertainty + 2 * stray / least_turn};
      }
      if (move > shorter_ / 2) return {};
      lateness = crossing.lateness;
    }
    return {};
  }

  // How far the samples between a fit and the corner are from that fit. Where a signal jumps, or
  // rounds its corner, the shapes meet at a place that the samples do not pass.
  [[nodiscard]] double stray_of(const Side& side, const SideFit& fit, double lateness) const {
    double stray = 0;
    for (double far = fit.nearest; far / 2 > guard_ + 1 / trace_.rate; far /= 2) {
      const double begin = due_ + lateness + (side.direction < 0 ? -far : far / 2);
      const std::optional<SidePoint> point = point_between(side, begin, begin + far / 2, lateness);
      if (!point) continue;
      const double miss =
          std::abs(point->level - fit.shape.at_corner - fit.shape.height * point->rise);
      stray = std::max(stray, miss - point->margin - fit.shape.uncertainty);
    }
    return stray;
  }

  // By halving, to the first point that is nearer to the shape after the jump.
  [[nodiscard]] std::optional<Corner> find_jump(const std::array<SideFit, 2>& fits, double lateness,
                                                const Corner& crossing) const {
    const auto miss = [&](std::size_t index, const Reading& point) {
      const Side& side = sides_[index];
      const double passed = point.time - due_ - lateness;
      const double rise = passed * side.direction > 0
                              ? raw(side.section->level_at(side.boundary() + passed)) - side.level
                              : side.slope * passed;
      return std::abs(raw(placement_.level_of(point.value)) - fits[index].shape.at_corner -
                      fits[index].shape.height * rise);
    };
    const FrameRange range = trace_.points_between(
        due_ + lateness - fits[0].nearest, due_ + lateness + fits[1].nearest + 1 / trace_.rate);
    FrameRange left = range;
    while (!left.empty()) {
      const Frame middle = (left.begin + left.end) / 2;
      const Reading point = trace_.read_point(middle);
      left = miss(0, point) < miss(1, point) ? FrameRange{middle + 1, left.end}
                                             : FrameRange{left.begin, middle};
    }
    const double after = trace_.time(left.begin) - due_;
    const double step = 1 / trace_.rate;
    // A signal that begins or ends with the jump may have lost any length of what lay beyond.
    if (left.begin == range.end || (left.begin == range.begin && after > lateness + step))
      return {};
    if (left.begin == range.begin && after < lateness - step) return {};
    if (!criteria_.is_exact && !jumps_before(left.begin)) return {};
    // The levels may place it between two frames, but a tone has no frames to be held to.
    if (!placement_.is_power && crossing.uncertainty < step / 4 &&
        std::abs(crossing.lateness - after + step / 2) < 0.6 * step) {
      return crossing;
    }
    return Corner{after, criteria_.is_exact ? step : guard_};
  }

  // Noise can lead the halving to where the two shapes cross, and nothing jumps.
  [[nodiscard]] bool jumps_before(Frame index) const {
    const auto reach = static_cast<Frame>(std::ceil(guard_ * trace_.rate - kOnFrame));
    const FrameRange around{index - std::max<Frame>(reach, 1), index + std::max<Frame>(reach, 1)};
    const double size = sides_[0].section->last_level - sides_[1].section->first_level;
    const auto level_at = [this](Frame point, double& margin) {
      if (point < 0 || point >= trace_.points().end) return 0.0;
      const Reading reading = trace_.read_point(point);
      margin += placement_.level_margin(reading.value, reading.margin);
      return placement_.level_of(reading.value);
    };
    double margin = 0;
    const double before = level_at(around.begin, margin);
    const double fall = before - level_at(around.end - 1, margin);
    return margin < std::abs(size) && fall / size > 0.5;
  }

  const measure::Measured& measured_;
  const model::Criteria& criteria_;
  const model::Placement& placement_;
  double due_;  // In the signal.
  const measure::Trace& trace_;
  double power_;
  std::array<Side, 2> sides_;
  double shorter_;
  double block_;
  double guard_;  // Nearer to a corner than this, a reading has a share of both sides.
};

}  // namespace

std::optional<Corner> CornerFinder::find(const model::Section& left, const model::Section& right,
                                         double drift) const {
  return CornerSearch(measured_, criteria_, placement_, left, right).find(drift);
}

bool CornerFinder::is_plain(const model::Section& left, const model::Section& right) const {
  return CornerSearch(measured_, criteria_, placement_, left, right).is_plain();
}

}  // namespace adsr::compare
