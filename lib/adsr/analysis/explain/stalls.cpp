#include <algorithm>
#include <cmath>
#include <ranges>

#include "adsr/analysis/explain/symptoms.h"

namespace adsr::explain {
namespace {

using model::Section;

// The equal samples that end the time between two gate events.
struct Standstill {
  double since;  // On the axis of the notes.
  double level;
  double last_step;
  double float_step;  // To the next float.
};

std::optional<Standstill> standstill_in(const measure::Measured& measured,
                                        const model::Placement& placement, double begin,
                                        double end) {
  constexpr std::ptrdiff_t kFewestSamples = 16;
  const measure::Trace& trace = measured.trace_at(begin + placement.offset);
  const FrameRange range = trace.points_between(begin + placement.offset, end + placement.offset);
  if (range.empty()) return {};
  const auto values = trace.from(range.begin).first(range.size());
  const float value = values.back();
  const auto moved =
      std::find_if(values.rbegin(), values.rend(), [value](float each) { return each != value; });
  if (moved == values.rend() || moved - values.rbegin() < kFewestSamples) return {};
  const auto distance = [&](float other) {
    return std::abs(placement.level_of(other) - placement.level_of(value));
  };
  return Standstill{trace.time(range.end - (moved - values.rbegin())) - placement.offset,
                    placement.level_of(value), distance(*moved),
                    distance(std::nextafter(value, 2 * value))};
}

// Levels a second, where the law has this level.
double speed_at(const reference::Law& law, double level) {
  if (law.exponent() != 0) return std::abs(law.exponent() * (level - law.aim()));
  const double height = std::abs(law.to - law.from);
  const double way_left = std::abs(law.to - level) / height;
  return law.degree * height / law.span * std::pow(way_left, 1 - 1.0 / law.degree);
}

}  // namespace

std::optional<Cause> describe_stall(const measure::Measured& measured,
                                    const compare::Comparison& failed) {
  if (measured.is_tone()) return {};
  const model::Sections curve = failed.curve;
  std::size_t first = faulty_section(measured, failed);
  std::size_t last = first;
  while (first > 0 && !curve[first].begins_on_gate) --first;
  while (last + 1 < curve.size() && !curve[last + 1].begins_on_gate) ++last;
  const double end = std::min(curve[last].arc.end, measured.end - failed.placement.offset) -
                     curve[first].time_tolerance;
  const auto still = standstill_in(measured, failed.placement, curve[first].arc.begin, end);
  if (!still || std::abs(still->level - level_at(curve, end)) <= curve[last].level_tolerance)
    return {};
  for (std::size_t i = last + 1; i-- > first;) {
    const Section& section = curve[i];
    const reference::Arc& arc = section.arc;
    if (arc.stage == nullptr || arc.is_flat() || arc.factor || arc.power != 1) continue;
    const double height = section.scale * arc.peak;
    const double target = height * arc.law.to;
    const double short_by = (target - still->level) * (arc.law.to > arc.law.from ? 1 : -1);
    if (short_by <= 0) continue;
    if (std::abs(short_by - still->last_step) < still->last_step / 2 &&
        std::abs(still->since - arc.end) <= section.time_tolerance) {
      return cause::Stall{std::string(arc.name), still->level, target};
    }
    const double own_step = height * speed_at(arc.law, still->level / height) / measured.rate;
    const double least_step = 2 * still->float_step;
    const bool never_left = std::abs(still->level - height * arc.law.from) <= least_step;
    if (own_step <= least_step && (still->last_step <= least_step || never_left)) {
      return cause::Stall{std::string(arc.name), still->level, target, true};
    }
  }
  return {};
}

}  // namespace adsr::explain
