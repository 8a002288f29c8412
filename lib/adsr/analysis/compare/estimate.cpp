#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "adsr/analysis/compare/alignment.h"
#include "adsr/analysis/compare/corner.h"
#include "adsr/analysis/numeric/least_squares.h"
#include "adsr/core/number.h"

namespace adsr::compare {
namespace {

constexpr std::size_t kMostSectionsRead = 64;  // The first notes tell as much as all would.

double clamp_between(double value, double one, double other) {
  return std::clamp(value, std::min(one, other), std::max(one, other));
}

// Such as 1 or 5 for what least squares makes 1.00002 or 4.9999.
double plain_if_near(double value, double step, double near) {
  const double plain = std::round(value / step) * step;
  return std::abs(plain - value) <= near ? plain : value;
}

}  // namespace

Estimator::Estimator(const measure::Measured& measured, model::Sections curve,
                     const model::Criteria& criteria, const measure::Rest& rest)
    : measured_(measured),
      curve_(curve),
      criteria_(criteria),
      rest_(rest),
      smoothing_{measured.traces.front().window, measured.traces.front().window},
      highest_(highest_level(curve, smoothing_)),
      gain_(rest.polarity * rest.height / std::pow(highest_, measured.is_tone() ? 2 : 1)) {
  find_ranges();
}

void Estimator::find_ranges() {
  // The level tolerance grows with the gain, so a huge gain would pass anything.
  constexpr double kWidestTolerance = 0.05;  // Of the signal's height.
  constexpr double kLeastGain = 1e-3;
  constexpr double kFloorUncertainty = 1.5;  // The quietest time underrates a noise.
  const bool is_tone = measured_.is_tone();
  const double exponent = is_tone ? 2 : 1;
  double most = std::max(2.0, kWidestTolerance * highest_ / std::max(criteria_.level, 1e-9));
  if (criteria_.block > 1) {
    // A peak may lie wholly within the tolerance of a block, but a level beside it must show.
    const double peak = first_time_at(curve_, highest_level(curve_));
    const double half = static_cast<double>(criteria_.block) / criteria_.rate / 2;
    const double shown = std::max(band_at(curve_, peak - half, smoothing_, half).low,
                                  band_at(curve_, peak + half, smoothing_, half).low);
    most = std::min(most, std::max(2.0, 2 * highest_ / shown));
  }
  PlacementRange range{
      {0, gain_ * std::pow(kLeastGain, exponent), measured_.lowest - rest_.height, is_tone},
      {0, gain_ * std::pow(most, exponent), measured_.highest + rest_.height, is_tone}};
  if (is_tone || criteria_.is_absolute) {
    range.first.rest = 0;
    range.last.rest = kFloorUncertainty * measured_.noise().floor;
  }
  if (criteria_.is_absolute)
    range.first.gain = range.last.gain = std::pow(measured_.crest, -exponent);

  // A generator that steps before it answers is a frame ahead.
  const double one_step_up = -1 / criteria_.rate;
  const double earliest = measured_.begin + one_step_up - curve_.front().arc.end;
  if (has_fixed_offset()) {
    for (const double offset : {0.0, one_step_up}) {
      // A signal whose time axis begins after the note-on has no offset that the criteria allow.
      range.first.offset = range.last.offset =
          criteria_.needs_beginning ? std::max(offset, earliest) : offset;
      ranges_.push_back(range);
    }
    return;
  }
  // The note has begun once the signal has moved by more than silence can.
  const measure::Reading first = measured_.traces.front().read_point(0);
  const model::Placement plain{0, gain_, is_tone ? 0 : first.value, is_tone};
  const double level = plain.level_of(first.value);
  const double move = 4 * criteria_.level + 2 * plain.level_margin(first.value, first.margin);
  const auto value_of = [&](double each) {
    return plain.rest + gain_ * (is_tone ? each * std::abs(each) : each);
  };
  const auto [low, high] = std::minmax({value_of(level - move), value_of(level + move)});
  const double rise = first_time_at(curve_, std::numeric_limits<double>::min());
  const double latest = first_time_beyond(low, high) - rise + smoothing_.reach() +
                        curve_[index_at(curve_, rise)].time_tolerance;
  range.first.offset =
      criteria_.needs_beginning ? earliest : measured_.begin - std::max(earliest_end(curve_), rise);
  range.last.offset = std::max(latest, range.first.offset);
  ranges_.push_back(range);
}

// When the values first leave a span, by a straight line between two points.
double Estimator::first_time_beyond(double low, double high) const {
  for (const measure::Trace& trace : measured_.traces) {
    const auto beyond = std::ranges::find_if(trace.levels, [&](double level) {
      return trace.value_of(level) < low || trace.value_of(level) > high;
    });
    if (beyond == trace.levels.end()) continue;
    const double time = trace.time(beyond - trace.levels.begin());
    if (beyond == trace.levels.begin()) return time;
    const double value = trace.value_of(*beyond);
    const double passed = value - std::clamp(value, low, high);
    return time - passed / (value - trace.value_of(beyond[-1])) / trace.rate;
  }
  return measured_.end;
}

std::vector<Estimator::Boundary> Estimator::boundaries(std::size_t end) const {
  std::vector<Boundary> found;
  Boundary next{0, 0, false};
  for (std::size_t i = 1; i < std::min({end, curve_.size(), kMostSectionsRead}); ++i) {
    next = {next.left, i, next.is_gate || curve_[i].begins_on_gate};
    if (!curve_[i].is_instant()) found.push_back(std::exchange(next, {i, i, false}));
  }
  return found;
}

model::Placement Estimator::rough() const {
  const auto second_note =
      std::ranges::find_if(curve_, [](const model::Section& section) { return section.note > 0; });
  const double first_height = highest_level({curve_.begin(), second_note}, smoothing_);
  const double half = (first_height > 0 ? first_height : highest_) / 2;
  const double value = rest_.level + gain_ * (measured_.is_tone() ? half * half : half);
  const double reached =
      gain_ > 0 ? first_time_beyond(-kInfinity, value) : first_time_beyond(value, kInfinity);
  return allowed({reached - first_time_at(curve_, half), gain_, rest_.level, measured_.is_tone()});
}

model::Placement Estimator::allowed(model::Placement placement) const {
  const auto distance = [&](const PlacementRange& range) {
    return std::abs(placement.offset - range.first.offset);
  };
  const auto [first, last] = std::ranges::min(ranges_, {}, distance);
  // The latest offset only bounds a search, and a click before the note can make it too early.
  return {has_fixed_offset() ? first.offset : std::max(placement.offset, first.offset),
          clamp_between(placement.gain, first.gain, last.gain),
          clamp_between(placement.rest, first.rest, last.rest), first.is_power};
}

std::vector<measure::Reading> Estimator::readings(double offset, std::size_t first,
                                                  std::size_t end) const {
  constexpr std::array kEdges{0.02, 0.08, 0.25, 0.5, 0.75, 0.92, 0.98};
  std::vector<measure::Reading> found;
  for (const model::Section& section :
       curve_.subspan(first, std::min(end - first, kMostSectionsRead))) {
    const double begin = std::max(section.arc.begin + offset, measured_.begin);
    const double length = std::min(section.arc.end + offset, measured_.end) - begin;
    for (std::size_t i = 1; i < kEdges.size() && length > 0; ++i) {
      const auto reading =
          measured_.sample(begin + kEdges[i - 1] * length, begin + kEdges[i] * length);
      if (reading) found.push_back(*reading);
    }
  }
  return found;
}

model::Placement Estimator::fit_gain(model::Placement placement, std::size_t end) const {
  numeric::LineFit line;
  for (const measure::Reading& reading : readings(placement.offset, 0, end)) {
    const double time = reading.time - placement.offset;
    const model::Section& section = curve_[index_at(curve_, time)];
    const model::Band band = band_at(curve_, time, reading.smoothing, section.time_tolerance);
    const double uncertainty = band.high - band.low + section.level_tolerance +
                               kExactLevelTolerance +
                               placement.level_margin(reading.value, reading.margin);
    line.add(level_at(curve_, time, reading.smoothing), placement.level_of(reading.value),
             1 / (uncertainty * uncertainty));
  }
  if (placement.is_power) {
    if (const double factor = line.slope_through_zero(); factor > 0)
      placement.gain *= factor * factor;
    return allowed(placement);
  }
  if (!line.has_slope() || line.slope() <= 0) return placement;
  placement.rest += placement.gain * line.intercept(line.slope());
  placement.gain *= line.slope();
  return allowed(placement);
}

model::Placement Estimator::refined(model::Placement placement, std::size_t end) const {
  constexpr double kWholeFrame = 0.05;  // An offset this near to one, in frames, is meant to be it.
  end = std::min({end, curve_.size(), kMostSectionsRead});
  placement = fit_gain(placement, end);
  // The first corner on a gate event that is far sharper than its tolerance; else the sharpest of
  // all.
  std::optional<Corner> best;
  const CornerFinder corners(measured_, criteria_, placement);
  for (const auto& [left, right, is_gate] : boundaries(end)) {
    std::optional<Corner> corner = corners.find(curve_[left], curve_[right], 0);
    if (corner && !is_gate) corner->uncertainty += curve_[left].time_tolerance;
    if (corner && (!best || corner->uncertainty < best->uncertainty)) best = corner;
    if (best && best->uncertainty < curve_.front().time_tolerance / 4) break;
  }
  if (best) placement.offset += best->lateness;
  const double frames = (placement.offset - measured_.begin) * criteria_.rate;
  if (std::abs(frames - std::round(frames)) < kWholeFrame) {
    placement.offset = measured_.begin + std::round(frames) / criteria_.rate;
  }
  placement = fit_gain(allowed(placement), end);
  if (placement.is_power) return placement;
  const double tenth = std::pow(10, std::floor(std::log10(std::abs(placement.gain)) + 0.01) - 1);
  const double near =
      std::min(criteria_.level, kControlLevelTolerance) / 10 * std::abs(placement.gain);
  placement.gain = plain_if_near(placement.gain, tenth, near);
  placement.rest = plain_if_near(placement.rest, tenth, near);
  return placement;
}

}  // namespace adsr::compare
