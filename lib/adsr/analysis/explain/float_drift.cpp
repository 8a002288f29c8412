// Many programs move a float by one step in each frame. On a slow stage the rounding adds up.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "adsr/analysis/explain/symptoms.h"
#include "adsr/analysis/numeric/least_squares.h"

namespace adsr::explain {
namespace {

using model::Section;
using Shape = reference::Law::Shape;

// How a program works out the share of the way that a one-pole goes in each frame.
enum class Coefficient : std::uint8_t { nearest, from_float_exponential };

bool can_step(const Section& section) {
  const reference::Arc& arc = section.arc;
  return !arc.factor && arc.power == 1 && arc.law.shape != Shape::polynomial &&
         arc.law.exponent() <= 0;
}

// Plays sections as such a program would: a stage ends when it reaches its target, or on a gate
// event.
class Stepper {
 public:
  Stepper(model::Sections curve, double rate, Coefficient coefficient)
      : curve_(curve), rate_(rate), coefficient_(coefficient), time_(curve.front().arc.begin) {
    enter(0);
  }

  // The level, for rising instants. It stays as it is from a second after the notes.
  double operator()(double time) {
    for (; time_ < std::min(time, curve_.back().arc.begin + 1); time_ += 1 / rate_) step();
    return curve_[index_].scale * curve_[index_].arc.peak * level_;
  }

 private:
  void enter(std::size_t index) {
    index_ = index;
    entered_ = time_;
    const auto rest = curve_.subspan(index + 1);
    next_gate_ = index + 1 +
                 static_cast<std::size_t>(std::ranges::find_if(rest, &Section::begins_on_gate) -
                                          rest.begin());
    const reference::Law& law = curve_[index].arc.law;
    const double exponent = law.exponent() / rate_;
    // A release takes its slope from the level that it finds.
    const double from = curve_[index].arc.is_release ? level_ : law.from;
    step_ = law.shape == Shape::linear ? static_cast<float>((law.to - from) / (law.span * rate_))
            : coefficient_ == Coefficient::nearest ? static_cast<float>(-std::expm1(exponent))
                                                   : 1 - std::exp(static_cast<float>(exponent));
    if (curve_[index].begins_on_gate && law.from == 0) level_ = 0;
  }

  void step() {
    if (next_gate_ < curve_.size() && time_ >= curve_[next_gate_].arc.begin) enter(next_gate_);
    while (curve_[index_].is_instant() && index_ + 1 < next_gate_) finish();
    const reference::Law& law = curve_[index_].arc.law;
    if (law.shape == Shape::linear) level_ += step_;
    if (law.exponent() != 0) level_ += step_ * (static_cast<float>(law.aim()) - level_);
    const bool is_timed = law.shape == Shape::flat || law.shape == Shape::one_pole;
    const bool is_over = is_timed ? time_ - entered_ >= curve_[index_].length()
                                  : (level_ - law.to) * (law.to - law.from) >= 0;
    if (is_over) finish();
  }

  // The last stage before a gate event may have been cut short in the equations, and so stays.
  void finish() {
    const reference::Law& law = curve_[index_].arc.law;
    if (law.shape != Shape::one_pole && law.shape != Shape::flat)
      level_ = static_cast<float>(law.to);
    if (index_ + 1 < next_gate_) enter(index_ + 1);
  }

  model::Sections curve_;
  double rate_;
  Coefficient coefficient_;
  double time_;
  double entered_ = 0;
  std::size_t index_ = 0;
  std::size_t next_gate_ = 0;
  float level_ = 0;
  float step_ = 0;
};

struct Point {
  double time;  // On the axis of the notes.
  double level;
  std::size_t gate;  // How many gate events have passed.
};

std::vector<Point> points_of(const measure::Measured& measured, const model::Placement& placement,
                             model::Sections notes) {
  constexpr Frame kEnough = 20000;
  std::vector<Point> points;
  std::size_t gate = 0;
  const Section* next = notes.data();
  for (const measure::Trace& trace : measured.traces) {
    const FrameRange range = trace.points_between(notes.front().arc.begin + placement.offset,
                                                  notes.back().arc.begin + placement.offset);
    for (Frame i = range.begin; i < range.end; i += 1 + (range.end - range.begin) / kEnough) {
      const double time = trace.time(i) - placement.offset;
      for (; next != &notes.back() && next->arc.begin <= time; ++next)
        gate += next->begins_on_gate ? 1 : 0;
      points.push_back({time, placement.level_of(trace.read_point(i).value), gate});
    }
  }
  return points;
}

// Fits a gain and a rest level, and moves the points of each gate event toward the curve, since
// drift has pulled those events aside. Returns the RMS of what is left.
double fit_once(std::vector<Point>& points, const std::vector<double>& levels) {
  constexpr int kRounds = 10;  // The two fits take turns.
  std::vector<double> slopes(points.size());
  std::vector<double> left(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (i > 0 && points[i].gate == points[i - 1].gate)
      slopes[i] = (levels[i] - levels[i - 1]) / (points[i].time - points[i - 1].time);
    left[i] = points[i].level - levels[i];
  }
  for (int round = 0; round < kRounds; ++round) {
    std::vector<numeric::LineFit> shifts(points.back().gate + 1);
    for (std::size_t i = 0; i < points.size(); ++i)
      shifts[points[i].gate].add(slopes[i], left[i], 1);
    numeric::LineFit scale;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const numeric::LineFit& fit = shifts[points[i].gate];
      const double shift = fit.has_slope() ? fit.slope_through_zero() : 0;
      points[i].time += shift;
      left[i] -= shift * slopes[i];
      scale.add(levels[i], left[i], 1);
    }
    const double gain = scale.has_slope() ? scale.slope() : 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      left[i] -= scale.intercept(gain) + gain * levels[i];
  }
  return std::sqrt(std::inner_product(left.begin(), left.end(), left.begin(), 0.0) /
                   static_cast<double>(left.size()));
}

// `level_at` is copied for each pass, and is asked for instants that mostly rise.
template <class LevelAt>
double misfit(std::vector<Point> points, const LevelAt& level_at) {
  constexpr int kPasses = 3;
  double least = std::numeric_limits<double>::infinity();
  std::vector<double> levels(points.size());
  for (int pass = 0; pass < kPasses; ++pass) {
    LevelAt from_start = level_at;
    for (std::size_t i = 0; i < points.size(); ++i) levels[i] = from_start(points[i].time);
    least = std::min(least, fit_once(points, levels));
  }
  return least;
}

}  // namespace

bool is_float_drift(const measure::Measured& measured, const compare::Comparison& failed,
                    model::Sections rival) {
  const model::Sections curve = failed.curve;
  std::size_t first = std::max<std::size_t>(faulty_section(measured, failed), 1);
  if (curve[first].arc.is_idle && first > 1) --first;  // A release may be late.
  while (first > 1 && !curve[first - 1].arc.is_idle) --first;
  std::size_t last = first;
  while (last + 1 < curve.size() && !curve[last].arc.is_idle) ++last;
  const model::Sections notes = curve.subspan(first, last + 1 - first);
  const std::vector<Point> points = points_of(measured, failed.placement, notes);
  if (points.empty() || !std::ranges::all_of(notes, can_step)) return false;
  const auto misfit_of = [&points](model::Sections other) {
    return misfit(points, [other](double time) { return level_at(other, time); });
  };
  // Programs differ by a frame at each corner, so some of the misfit stays.
  constexpr double kMostLeft = 0.25;
  const double most = std::max(kMostLeft * misfit_of(curve), rival.empty() ? 0 : misfit_of(rival));
  return std::ranges::any_of(std::array{Coefficient::nearest, Coefficient::from_float_exponential},
                             [&](Coefficient coefficient) {
                               return misfit(points, Stepper(notes, measured.rate, coefficient)) <
                                      most;
                             });
}

}  // namespace adsr::explain
