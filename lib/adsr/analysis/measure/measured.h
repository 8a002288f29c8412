// A signal's level with its standard error, in the form in which it is compared.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/model/smoothing.h"
#include "adsr/core/time.h"

namespace adsr::measure {

/// One point of a series, or the mean of several.
struct Reading {
  double time = 0;  ///< Of its middle.
  model::Smoothing smoothing{};
  double value = 0;
  double margin = 0;  ///< Noise moves the value by less than this.

  [[nodiscard]] double end() const { return time + (smoothing.wide - smoothing.narrow) / 2; }
};

/// A point's variance is `constant + linear * s + quadratic * s^2`, for `s` above the floor.
struct Noise {
  double floor = 0;
  double constant = 0;
  double linear = 0;
  double quadratic = 0;
  double shared_by = 1;  ///< So many points in a row tell no more than one.

  [[nodiscard]] bool exists() const { return constant > 0 || quadratic > 0; }

  [[nodiscard]] double standard_error(double value, double count) const {
    const double above = std::max(value - floor, 0.0);
    return std::sqrt((constant + (linear + quadratic * above) * above) *
                     std::min(shared_by / count, 1.0));
  }
};

/// Values at even steps of time: a control signal's samples, or the power of one pitch of tone.
struct Series {
  /// The values from an index on, as many as are at hand. They are valid until the next call.
  std::function<std::span<const float>(Frame)> from;
  FrameRange points;
  double origin = 0;  ///< The time of index 0.
  double rate = 0;    ///< Points per second.
  double window = 0;  ///< Half the width of the triangle that a tone's power was averaged under.
  double period = 0;  ///< Of a tone; else the shortest time that it can show.
  Noise noise{};

  [[nodiscard]] double time(Frame index) const {
    return origin + static_cast<double>(index) / rate;
  }

  /// The points from one instant up to another. Either may be infinite.
  [[nodiscard]] FrameRange between(double begin, double end) const;

  /// How many standard errors a margin is, for means of `count` points.
  [[nodiscard]] double deviations(double count) const;

  /// For points whose mean is known.
  [[nodiscard]] Reading reading(FrameRange range, double mean) const;

  /// For one point or more.
  [[nodiscard]] Reading read(FrameRange range) const;
};

/// All of a signal. Times are in seconds, on the signal's own axis.
struct Measured {
  struct Cut {
    double begin;
    double end;
  };
  std::vector<Series> series;  ///< In order of time; one or more.
  double rate = 0;             ///< Frames per second.
  double begin = 0;            ///< The time of the first sample.
  double end = 0;              ///< A frame after the last.
  double lowest = 0;           ///< Of the values.
  double highest = 0;
  double resolution = 0;    ///< The step to which a control signal was rounded.
  double crest = 1;         ///< A tone's peak over its RMS.
  std::vector<Cut> cuts{};  ///< Where points were left out.

  /// A tone's power in its first and its last window, which the points all but miss.
  std::vector<Reading> edges{};

  [[nodiscard]] bool is_tone() const { return series.front().window > 0; }
  [[nodiscard]] const Noise& noise() const { return series.front().noise; }

  /// The series that holds an instant, or else the next, or the last.
  [[nodiscard]] const Series& series_at(double time) const;

  /// The mean between two instants, within one series; none if no point lies there.
  [[nodiscard]] std::optional<Reading> read(double first, double last) const;

  /// The same, but the middle point alone where there is no noise to average.
  [[nodiscard]] std::optional<Reading> sample(double first, double last) const;

  /// With only the points between two instants, and so perhaps with no series.
  [[nodiscard]] Measured between(double first, double last) const;

  /// Without the points between two instants.
  [[nodiscard]] Measured without(double first, double last) const;
};

/// The rest level and the direction from it in which a signal's notes may go.
struct Polarity {
  double sign = 1;
  double rest = 0;
  double height = 0;  ///< From the rest level to the farthest value; positive.
};

/// A whole note begins or ends at rest, so only the signal's ends are taken for it. Where they
/// differ both signs may do, and the likelier comes first. Throws InputError if no note stands out.
std::vector<Polarity> polarities_of(const Measured& measured);

}  // namespace adsr::measure
