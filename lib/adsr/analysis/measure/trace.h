// A level over time with its noise. Every fit and every check reads a signal through this.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "adsr/analysis/model/placement.h"
#include "adsr/core/time.h"

namespace adsr::measure {

/// How well one point of a trace is known.
struct Noise {
  // A lower bound, which is all that a check allows for: overrated noise would excuse faults.
  double variance = 0;   ///< Of a control signal.
  double floor = 0;      ///< The power of the noise under a tone.
  double share = 0;      ///< Of a sample's variance, that the average under a tone's window keeps.
  double wavering = 0;   ///< The relative variance of the power of a sound without pitch.
  double shared_by = 1;  ///< So many points in a row tell no more than one.

  // The best estimate, by which a fit weighs the points. Both are levels.
  double deviation = 0;
  double bias = 0;  ///< The error that no averaging removes.

  [[nodiscard]] bool exists() const { return variance > 0 || floor > 0 || wavering > 0; }
  [[nodiscard]] double floor_rms() const { return std::sqrt(floor); }
  /// Of the mean of `count` values, by the lower bound.
  [[nodiscard]] double standard_error(double value, double count) const {
    const double above = std::max(value - floor, 0.0);
    const double of_one =
        variance + share * floor * (2 * floor + 4 * above) + wavering * above * above;
    return std::sqrt(of_one * std::min(shared_by / count, 1.0));
  }
};

/// One point of a trace, or the mean of several.
struct Reading {
  double time = 0;  ///< Of its middle.
  model::Smoothing smoothing{};
  double value = 0;   ///< The mean of a control signal, or of a tone's power.
  double margin = 0;  ///< Noise moves the value by less than this.
  double level = 0;   ///< The value again, or for a tone its root.
  double error = 0;   ///< The best estimate of the level's standard error.
  double count = 1;   ///< Of its points.

  [[nodiscard]] double end() const { return time + (smoothing.wide - smoothing.narrow) / 2; }
};

/// Levels that are too many to hold, and are produced as they are asked for.
struct Pages {
  /// From an index on, as many as are at hand. They are valid until the next call.
  std::function<std::span<const float>(Frame)> from;
  Frame count = 0;
};

/// A level at even steps of time: a control signal's samples, or a tone's RMS amplitude. A copy or
/// a part of a trace shares its levels.
struct Trace {
  std::span<const float> levels;
  double begin = 0;   ///< The time of the first point.
  double rate = 0;    ///< Points per second.
  double window = 0;  ///< Half the width of the triangle that a tone's power was averaged under.
  double period = 0;  ///< Of a tone that has a pitch; else the shortest time that it can show.
  Noise noise{};
  std::shared_ptr<const void> storage{};  ///< Keeps the levels, unless they are a signal's samples.
  const Pages* pages = nullptr;           ///< If given, `from` and `read` use them for the levels.

  /// The same with other levels, which it keeps.
  [[nodiscard]] Trace with_levels(std::vector<float> others) const;

  [[nodiscard]] bool is_tone() const { return window > 0; }
  [[nodiscard]] FrameRange points() const {
    return {0, pages != nullptr ? pages->count : std::ssize(levels)};
  }
  [[nodiscard]] std::size_t size() const { return points().size(); }
  [[nodiscard]] double step() const { return 1 / rate; }
  [[nodiscard]] double time(std::integral auto index) const {
    return begin + static_cast<double>(index) / rate;
  }
  /// The time of the last point.
  [[nodiscard]] double end() const { return time(size() - 1); }
  /// The shortest time that it can show.
  [[nodiscard]] double resolution() const { return is_tone() ? window : step(); }
  [[nodiscard]] double highest() const;
  /// The mean level; of a tone, its RMS.
  [[nodiscard]] double mean() const { return read(points()).level; }
  /// The first and the last instant at which the level is over this one; none if it never is.
  [[nodiscard]] std::optional<std::pair<double, double>> time_over(double level) const;
  /// What is averaged of a level.
  [[nodiscard]] double value_of(double level) const { return is_tone() ? level * level : level; }

  /// The first index at or after an instant, from 0 to size(). The instant may be infinite.
  [[nodiscard]] std::size_t index_at(double instant) const;
  /// The points from one instant up to another.
  [[nodiscard]] FrameRange points_between(double first, double last) const {
    return {static_cast<Frame>(index_at(first)), static_cast<Frame>(index_at(last))};
  }
  [[nodiscard]] Trace part(FrameRange range) const;
  /// The part from one instant up to another, or else the nearest point.
  [[nodiscard]] Trace between(double first, double last) const;
  /// The levels from an index on, as many as are at hand.
  [[nodiscard]] std::span<const float> from(Frame index) const {
    return pages != nullptr ? pages->from(index) : levels.subspan(static_cast<std::size_t>(index));
  }

  /// How many standard errors a margin is, for means of `count` points.
  [[nodiscard]] double deviations(double count) const;
  /// How far the phase of a tone's wave may move the mean level of these points, near a corner.
  [[nodiscard]] double ripple(FrameRange range) const;
  /// For one point or more.
  [[nodiscard]] Reading read(FrameRange range) const;
  [[nodiscard]] Reading read_point(std::integral auto index) const {
    return read({static_cast<Frame>(index), static_cast<Frame>(index) + 1});
  }
};

}  // namespace adsr::measure
