#include "adsr/analysis/fit/cells.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "adsr/analysis/numeric/statistics.h"

namespace adsr::fit {
namespace {

using measure::Trace;

double ripple_power(const Trace& trace, std::size_t first, std::size_t end) {
  const std::vector<float>& levels = trace.levels;
  double power = 0;
  for (std::size_t i = std::max<std::size_t>(first, 2) - 1; i <= end && i + 1 < levels.size();
       ++i) {
    const double turn = measure::kRippleShare * (levels[i - 1] - 2.0 * levels[i] + levels[i + 1]);
    power += turn * turn;
  }
  return power;
}

}  // namespace

Cell cell_of(const Trace& trace, std::size_t first, std::size_t end) {
  const bool is_tone = trace.is_tone();
  const auto levels = std::span(trace.levels).subspan(first, end - first);
  const double sum =
      std::transform_reduce(levels.begin(), levels.end(), 0.0, std::plus(),
                            [is_tone](double level) { return is_tone ? level * level : level; });
  const auto count = static_cast<double>(levels.size());
  const double ripple = is_tone ? ripple_power(trace, first, end) / count : 0;
  // A box of this width has the variance of the points' times.
  const double width = std::sqrt(count * count - 1) * trace.step;
  return {(trace.time(first) + trace.time(end - 1)) / 2,
          is_tone ? std::sqrt(sum / count) : sum / count,
          count,
          std::sqrt((trace.noise * trace.noise + ripple) / count + trace.bias * trace.bias),
          {std::hypot(width, trace.window), trace.window}};
}

std::vector<Cell> even_cells(const Trace& trace, std::span<const std::size_t> marks,
                             std::size_t per_gap) {
  std::vector<Cell> cells;
  for (std::size_t i = 0; i + 1 < marks.size(); ++i) {
    const std::size_t gap = marks[i + 1] - marks[i];
    const std::size_t count = std::min(per_gap, gap);
    for (std::size_t k = 0; k < count; ++k) {
      cells.push_back(cell_of(trace, marks[i] + gap * k / count, marks[i] + gap * (k + 1) / count));
    }
  }
  cells.push_back(cell_of(trace, marks.back(), marks.back() + 1));
  return cells;
}

std::vector<Cell> graded_cells(const Trace& trace, std::span<const double> instants) {
  std::vector<Cell> cells;
  std::size_t first = 0;
  for (std::size_t i = 0; i <= instants.size(); ++i) {
    const std::size_t end = i < instants.size() ? trace.index_at(instants[i]) : trace.size();
    for (const std::size_t size : numeric::graded_runs(std::max(end, first) - first)) {
      cells.push_back(cell_of(trace, first, first + size));
      first += size;
    }
  }
  return cells;
}

}  // namespace adsr::fit
