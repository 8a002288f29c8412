#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/compare/corner.h"

namespace adsr::compare {

// From the means over three equal times, whose two steps have the ratio e^(-time / tau).
std::optional<double> time_constant_ratio(const measure::Measured& measured,
                                          const model::Criteria& criteria,
                                          const model::Placement& placement,
                                          const model::Section& section) {
  constexpr double kFewestBlurs = 4;  // In each time; fewer leave a wave's or block's phase in it.
  const reference::Arc& arc = section.arc;
  const double blur = measured.trace_at(arc.begin + placement.offset).window +
                      static_cast<double>(criteria.block - 1) / criteria.rate;
  const double guard = blur + section.time_tolerance;
  const double width = std::min(arc.law.span / arc.power, (section.length() - 2 * guard) / 3);
  if (width < kFewestBlurs * blur) return {};
  const auto raw = [&arc](double level) { return std::pow(std::abs(level), 1 / arc.power); };
  std::array<double, 3> found{};
  std::array<double, 3> wanted{};
  double margin = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double begin = arc.begin + placement.offset + guard + double(i) * width;
    const std::optional<measure::Reading> reading = measured.read(begin, begin + width);
    if (!reading) return {};
    const double level = std::abs(placement.level_of(reading->value));
    const double unsure =
        placement.rounding_of(level) +
        placement.level_margin(reading->value, reading->margin + measured.resolution);
    found[i] = raw(level);
    wanted[i] = raw(level_at({&section, 1}, reading->time - placement.offset, reading->smoothing));
    margin = std::max(margin, raw(level + unsure) - found[i]);
  }
  const auto rate_of = [](const std::array<double, 3>& means) {
    return std::log((means[0] - means[1]) / (means[1] - means[2]));
  };
  const double ratio = rate_of(wanted) / rate_of(found);
  const double rate_margin =
      2 * margin * (1 / std::abs(found[0] - found[1]) + 1 / std::abs(found[1] - found[2]));
  const bool is_clear = rate_margin < kTimeConstantResolution * rate_of(found);
  return is_clear && ratio > 0 && std::isfinite(ratio) ? std::optional(ratio) : std::nullopt;
}

}  // namespace adsr::compare
