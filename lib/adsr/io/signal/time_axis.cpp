#include "adsr/io/signal/time_axis.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/signal/time_grid.h"

namespace adsr {
namespace {

constexpr std::array kUnitsPerSecond{1.0, 1e3, 1e6, 1e9};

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

TimeUnit guess_unit(std::span<const double> times, double step, const AxisLabel& label,
                    const SignalOptions& options, Warnings& warnings) {
  const std::optional<double> stated = options.rate ? options.rate : label.rate;
  for (std::size_t unit = 0; stated && unit < kUnitsPerSecond.size(); ++unit) {
    if (std::abs(kUnitsPerSecond[unit] / step / *stated - 1) < 0.01)
      return static_cast<TimeUnit>(unit);
  }
  if (std::ranges::all_of(times, [](double time) { return time == std::floor(time); })) {
    if (stated || (options.usual_rate && !label.is_named_time)) {
      return TimeUnit::frames;
    }
    throw InputError(
        "its times are whole numbers without a unit; give --rate if they are frames, or "
        "--time-unit s, ms or us");
  }
  constexpr double kSlowestUsualStep = 0.0101;
  if (step > kSlowestUsualStep) {
    warnings.push_back(
        fmt::format("its times have no unit; as seconds they give {:.4g} rows a "
                    "second, and --time-unit gives another unit",
                    1 / step));
  }
  return TimeUnit::seconds;
}

void follow_times(Signal& signal, std::span<const double> times, const AxisLabel& label,
                  const SignalOptions& options, Warnings& warnings) {
  if (times.front() == times.back()) throw InputError("every row has the same time");
  Grid grid = fit_grid(times);
  const bool is_delayed = label.is_clock && is_even_but_for_delays(times, grid);
  const bool was_even = is_delayed || is_even(times, grid);
  const std::optional<TimeUnit> known =
      options.time_unit && !label.is_clock ? options.time_unit : label.unit;
  const TimeUnit unit =
      known ? *known
            : guess_unit(times, was_even ? grid.step : short_gap(times), label, options, warnings);
  const double per_second = unit == TimeUnit::frames
                                ? frame_rate(label, options, warnings)
                                : kUnitsPerSecond[static_cast<std::size_t>(unit)];
  const auto is_bit = [](float level) { return level == 0 || level == 1; };
  const bool lists_edges = label.may_list_edges && std::ranges::all_of(signal.samples, is_bit);
  const std::optional<double> asked_step =
      options.rate ? std::optional(per_second / *options.rate) : std::nullopt;
  if (!was_even) grid = resample(signal, times, asked_step, lists_edges);
  signal.origin = grid.origin / per_second;
  signal.rate = per_second / grid.step;
  const double doubt = 2 * grid.slack / (times.back() - times.front()) + 1e-9;
  const auto fits = [&](double rate) { return std::abs(rate / signal.rate - 1) <= doubt; };
  if (label.rate && fits(*label.rate)) signal.rate = *label.rate;
  if (fits(std::round(signal.rate))) signal.rate = std::round(signal.rate);
  if (options.rate && unit != TimeUnit::frames && !grid.is_limited) {
    if (std::abs(*options.rate / signal.rate - 1) > doubt + 1e-3) {
      throw InputError(fmt::format("its times give a rate of {:.6g}, but --rate says {}",
                                   signal.rate, *options.rate));
    }
    signal.rate = *options.rate;
  }
  if (is_delayed) {
    warnings.push_back(fmt::format(
        "its rows came in at uneven times, and are taken as {:.6g} a second; --rate gives another",
        signal.rate));
  }
  if (was_even) return;
  warnings.push_back(fmt::format(
      "its times are uneven, so it is read {} every {}",
      lists_edges ? "as a list of edges, with each level held until the next row, and sampled"
                  : "along straight lines",
      readable(Seconds(1 / signal.rate))));
}

}  // namespace

void place_in_time(Signal& signal, std::span<const double> times, const AxisLabel& label,
                   const SignalOptions& options, Warnings& warnings) {
  constexpr double kLowestRate = 1e-3;
  constexpr double kHighestRate = 1e10;
  // Past this, a double has no room for a frame's parts.
  constexpr double kMostFramesToOrigin = 1e10;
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
