#include "adsr/io/signal/time_axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "adsr/analysis/level/trace.h"
#include "adsr/core/text.h"

namespace adsr {
namespace {

constexpr std::array kUnitsPerSecond{1.0, 1e3, 1e6, 1e9};

// Even steps, in the unit of the axis.
struct Grid {
  double origin;
  double step;
  double slack;  // How far the times are from it.
};

Grid fit_grid(std::span<const double> times) {
  const auto count = static_cast<double>(times.size());
  const double middle = (count - 1) / 2;
  const double rough = (times.back() - times.front()) / (count - 1);
  double sum = 0;
  double moment = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double rest = times[i] - times[0] - rough * static_cast<double>(i);
    sum += rest;
    moment += rest * (static_cast<double>(i) - middle);
  }
  const double tilt = moment / (count * (count * count - 1) / 12);
  Grid grid{times[0] + sum / count - tilt * middle, rough + tilt, 0};
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double due = grid.origin + grid.step * static_cast<double>(i);
    grid.slack = std::max(grid.slack, std::abs(times[i] - due));
  }
  if (std::abs(grid.origin - times[0]) <= 2 * grid.slack) grid.origin = times[0];
  return grid;
}

// Whether the times are even but for how they were printed, which may be coarser than a step.
bool is_even(std::span<const double> times, const Grid& grid) {
  if (grid.slack <= 0.3 * grid.step) return true;
  std::size_t odd_steps = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    odd_steps += std::abs(times[i] - times[i - 1] - grid.step) > 0.3 * grid.step ? 1 : 0;
  }
  const double digit = std::pow(10, std::ceil(std::log10(grid.slack / 0.6)));
  const auto is_rounded = [digit](double time) {
    return std::abs(std::remainder(time, digit)) < 1e-3 * digit;
  };
  return odd_steps > 10 && std::ranges::all_of(times.last(10), is_rounded);
}

Grid resample(std::vector<float>& samples, std::span<const double> times) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) steps.push_back(times[i] - times[i - 1]);
  }
  const double length = times.back() - times.front();
  const double most = 16.0 * static_cast<double>(times.size()) + 1e6;
  const double step = std::max(level::quantile(std::move(steps), 0.1),
                               length / std::min<double>(most, kMostSignalSamples));
  std::vector<float> even(static_cast<std::size_t>(std::round(length / step)) + 1);
  for (std::size_t i = 0, after = 1; i < even.size(); ++i) {
    const double time = times[0] + step * static_cast<double>(i);
    while (after + 1 < times.size() && times[after] <= time) ++after;
    const double gap = times[after] - times[after - 1];
    const double share = gap > 0 ? std::clamp((time - times[after - 1]) / gap, 0.0, 1.0) : 1;
    even[i] = std::lerp(samples[after - 1], samples[after], static_cast<float>(share));
  }
  samples = std::move(even);
  return {times[0], step, 0};
}

double frame_rate(const AxisLabel& label, const SignalOptions& options, Warnings& warnings) {
  if (options.rate) return *options.rate;
  if (label.rate) return *label.rate;
  if (!options.usual_rate) throw InputError("it has no column of times; give its rate with --rate");
  warnings.push_back(
      fmt::format("it has no column of times, so its rate is taken as {}; --rate "
                  "gives another",
                  *options.usual_rate));
  return *options.usual_rate;
}

TimeUnit guess_unit(std::span<const double> times, const Grid& grid, const AxisLabel& label,
                    const SignalOptions& options, Warnings& warnings) {
  for (std::size_t unit = 0; options.rate && unit < kUnitsPerSecond.size(); ++unit) {
    const double rate = kUnitsPerSecond[unit] / grid.step;
    if (std::abs(rate / *options.rate - 1) < 0.01) return static_cast<TimeUnit>(unit);
  }
  if (std::ranges::all_of(times, [](double time) { return time == std::floor(time); })) {
    if (options.rate || label.rate || (options.usual_rate && !label.is_named_time)) {
      return TimeUnit::frames;
    }
    throw InputError(
        "its times are whole numbers without a unit; give --rate if they are frames, or "
        "--time-unit s, ms or us");
  }
  constexpr double kSlowestUsualStep = 0.0101;
  if (grid.step > kSlowestUsualStep) {
    warnings.push_back(
        fmt::format("its times have no unit; as seconds they give {:.4g} rows a "
                    "second, and --time-unit gives another unit",
                    1 / grid.step));
  }
  return TimeUnit::seconds;
}

void follow_times(Signal& signal, std::span<const double> times, const AxisLabel& label,
                  const SignalOptions& options, Warnings& warnings) {
  if (times.front() == times.back()) throw InputError("every row has the same time");
  Grid grid = fit_grid(times);
  const bool was_even = is_even(times, grid);
  if (!was_even) grid = resample(signal.samples, times);
  const std::optional<TimeUnit> known = options.time_unit ? options.time_unit : label.unit;
  const TimeUnit unit = known ? *known : guess_unit(times, grid, label, options, warnings);
  const double per_second = unit == TimeUnit::frames
                                ? frame_rate(label, options, warnings)
                                : kUnitsPerSecond[static_cast<std::size_t>(unit)];
  signal.origin = grid.origin / per_second;
  signal.rate = per_second / grid.step;
  const double doubt = 2 * grid.slack / (times.back() - times.front()) + 1e-9;
  if (std::abs(std::round(signal.rate) / signal.rate - 1) <= doubt)
    signal.rate = std::round(signal.rate);
  if (options.rate && unit != TimeUnit::frames) {
    if (std::abs(*options.rate / signal.rate - 1) > doubt + 1e-3) {
      throw InputError(fmt::format("its times give a rate of {:.6g}, but --rate says {}",
                                   signal.rate, *options.rate));
    }
    signal.rate = *options.rate;
  }
  if (was_even) return;
  warnings.push_back(
      fmt::format("its times are uneven, so it is read along straight lines every {}",
                  readable(Seconds(1 / signal.rate))));
}

}  // namespace

void place_in_time(Signal& signal, std::span<const double> times, const AxisLabel& label,
                   const SignalOptions& options, Warnings& warnings) {
  constexpr double kLowestRate = 1e-3;
  constexpr double kHighestRate = 1e10;
  constexpr double kMostFramesToOrigin =
      1e10;  // Past this, a double has no room for a frame's parts.
  if (signal.samples.size() < 2) throw InputError("too short to show an envelope: under two rows");
  if (times.empty()) {
    if (options.time_unit.value_or(TimeUnit::frames) != TimeUnit::frames) {
      throw InputError("it has no column of times for --time-unit; give its rate with --rate");
    }
    signal.rate = frame_rate(label, options, warnings);
  } else {
    follow_times(signal, times, label, options, warnings);
  }
  if (!(signal.rate >= kLowestRate && signal.rate <= kHighestRate)) {
    throw InputError(fmt::format("its rate of {:.6g} is outside the limits of {} to {:g}",
                                 signal.rate, kLowestRate, kHighestRate));
  }
  if (std::abs(signal.origin) * signal.rate > kMostFramesToOrigin) {
    warnings.emplace_back("its times are those of a clock, so they are counted from the first row");
    signal.origin = 0;
  }
}

}  // namespace adsr
