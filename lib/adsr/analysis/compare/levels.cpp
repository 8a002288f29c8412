#include "adsr/analysis/compare/levels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "adsr/dsp/bounds.h"

namespace adsr::compare {
namespace {

using measure::Trace;

constexpr std::size_t kChunk = reference::Arc::kMostFilled;
constexpr Frame kGrowth = 4;  // From one length of average to the next.

// The sums over a run of points. The band's are of its squares for a tone, as the values are.
struct Run {
  Frame count = 0;
  double values = 0;
  double lows = 0;
  double highs = 0;

  void add(const Run& other) {
    *this = {count + other.count, values + other.values, lows + other.lows, highs + other.highs};
  }
};

class SectionWalk {
 public:
  SectionWalk(const Trace& trace, model::Sections curve, std::size_t index,
              const model::Placement& placement, LevelErrors& errors)
      : trace_(trace),
        curve_(curve),
        section_(curve[index]),
        placement_(placement),
        per_gain_(1 / placement.gain),
        errors_(errors) {}

  void walk(FrameRange points) {
    const double edge = section_.time_tolerance + trace_.window;
    const FrameRange inner = trace_.points_between(section_.arc.begin + placement_.offset + edge,
                                                   section_.arc.end + placement_.offset - edge);
    add_scales(points.size());
    const bool is_bare = has_bare_law() && !points.empty();
    if (is_bare)
      section_.arc.law.fill_rises(std::span(rises_).first(std::min(kChunk, points.size())),
                                  1 / trace_.rate);
    for (Frame first = points.begin; first < points.end && !std::isnan(errors_.largest);) {
      const bool is_inner = first >= inner.begin && first < inner.end;
      const Frame end = is_inner ? inner.end : first < inner.begin ? inner.begin : points.end;
      std::span<const float> values = trace_.from(first);
      values = values.first(std::min({values.size(), kChunk, points.within({first, end}).size()}));
      if (!is_bare || !is_well_on_law(first, values)) {
        fill_band(first, values.size(), is_inner);
        if (placement_.is_power || !is_well_inside(values, {lows_.data()}, {highs_.data()}))
          check_each(first, values);
        if (scales_.size() > 1) add_to_averages(first, values);
      }
      first += std::ssize(values);
    }
    for (std::size_t scale = 1; scale < scales_.size(); ++scale) close(scale, points.end);
  }

 private:
  struct Scale {
    Frame count;
    double deviations;
    double least_margin;  // In levels; 0 where it depends on the level.
    Run run{};
  };

  // Single points, and with noise ever longer averages, until they can tell a quarter of a
  // tolerance.
  void add_scales(std::size_t points) {
    for (Frame count = 1;; count *= kGrowth) {
      const auto size = static_cast<double>(count);
      const double deviations = trace_.noise.exists() ? trace_.deviations(size) : 0;
      const double margin =
          deviations * trace_.noise.standard_error(0, size) / std::abs(placement_.gain);
      scales_.push_back({count, deviations, placement_.is_power ? 0 : margin});
      const bool can_tell =
          placement_.is_power ? deviations == 0 : margin <= section_.level_tolerance / 4;
      if (can_tell || size >= static_cast<double>(points)) return;
    }
  }

  // How far a level may lie outside the band and leave the errors as they are.
  [[nodiscard]] double room(const Scale& scale) const {
    return std::min(errors_.largest, section_.level_tolerance) + scale.least_margin;
  }

  void fill_band(Frame first, std::size_t count, bool is_inner) {
    const double slack = section_.time_tolerance;
    if (is_inner && section_.arc.is_flat()) {
      std::fill_n(lows_.begin(), count, section_.first_level);
      std::fill_n(highs_.begin(), count, section_.first_level);
    } else if (is_inner && trace_.window == 0) {
      fill_inner_band(trace_.time(first) - placement_.offset, count);
    } else {
      for (std::size_t i = 0; i < count; ++i) {
        const double time = trace_.time(first + static_cast<Frame>(i)) - placement_.offset;
        const model::Band band = band_at(curve_, time, {trace_.window, trace_.window}, slack);
        lows_[i] = band.low;
        highs_[i] = band.high;
      }
    }
  }

  // What band_at gives away from the boundaries, many times as fast.
  void fill_inner_band(double time, std::size_t count) {
    const double slack = section_.time_tolerance;
    std::array<double, kChunk> levels;
    const auto widen = [&](double shift, bool is_first) {
      section_.arc.fill_outputs(std::span(levels).first(count), time + shift, 1 / trace_.rate);
      for (std::size_t i = 0; i < count; ++i) {
        const double level = section_.scale * levels[i];
        lows_[i] = is_first || level < lows_[i] ? level : lows_[i];
        highs_[i] = is_first || level > highs_[i] ? level : highs_[i];
      }
    };
    widen(-slack, true);
    if (slack > 0) widen(slack, false);
    if (slack > 0 && section_.arc.factor) widen(0, false);
  }

  // `low` and `high` are the band's.
  [[nodiscard]] bool is_well_inside(std::span<const float> values, dsp::Bound low,
                                    dsp::Bound high) const {
    low.start -= room(scales_[0]);
    high.start += room(scales_[0]);
    return dsp::all_between(values, placement_.rest, per_gain_, low, high);
  }

  // Where the band is one law without slack, the same rises serve every chunk, and none is filled.
  [[nodiscard]] bool has_bare_law() const {
    const reference::Arc& arc = section_.arc;
    return section_.time_tolerance == 0 && trace_.window == 0 && scales_.size() == 1 &&
           !placement_.is_power && !arc.factor && arc.power == 1 && arc.law.degree == 1;
  }

  [[nodiscard]] bool is_well_on_law(Frame first, std::span<const float> values) const {
    const reference::Arc& arc = section_.arc;
    const double time = trace_.time(first) - placement_.offset;
    const double start = arc.raw_at(time);
    const double scale = arc.law.scale_from(time);
    const double last = start + scale * rises_[values.size() - 1];
    if (time < arc.begin || std::min(start, last) < 0 || std::max(start, last) > 1) return false;
    const double height = section_.scale * arc.peak;
    const dsp::Bound law{rises_.data(), height * start, height * scale};
    return is_well_inside(values, law, law);
  }

  [[nodiscard]] Run point_at(std::size_t index, double value) const {
    if (!placement_.is_power) return {1, value, lows_[index], highs_[index]};
    return {1, value * value, lows_[index] * lows_[index], highs_[index] * highs_[index]};
  }

  // In short runs, since few points are the worst so far.
  void check_each(Frame first, std::span<const float> values) {
    constexpr std::size_t kRun = 32;
    for (std::size_t begin = 0; begin < values.size(); begin += kRun) {
      const std::size_t end = std::min(begin + kRun, values.size());
      if (!placement_.is_power &&
          is_well_inside(values.subspan(begin, end - begin), {&lows_[begin]}, {&highs_[begin]}))
        continue;
      for (std::size_t i = begin; i < end; ++i) {
        check_near(point_at(i, values[i]), first + static_cast<Frame>(i) + 1, scales_[0]);
      }
    }
  }

  void add_to_averages(Frame first, std::span<const float> values) {
    for (std::size_t i = 0; i < values.size();) {
      Run run = scales_[1].run;
      // With a constant count, the loop is unrolled.
      if (run.count == 0 && i + kGrowth <= values.size()) {
        for (Frame k = 0; k < kGrowth; ++k, ++i) run.add(point_at(i, values[i]));
      } else {
        run.add(point_at(i, values[i]));
        ++i;
      }
      const Frame end = first + static_cast<Frame>(i);
      std::size_t scale = 1;
      for (; scale < scales_.size() && run.count == scales_[scale].count; ++scale) {
        check_near(run, end, scales_[scale]);
        scales_[scale].run = {};
        if (scale + 1 < scales_.size()) run.add(scales_[scale + 1].run);
      }
      if (scale < scales_.size()) scales_[scale].run = run;
    }
  }

  void close(std::size_t scale, Frame end) {
    Run& run = scales_[scale].run;
    if (run.count > 0) check_near(run, end, scales_[scale]);
    if (scale + 1 < scales_.size()) scales_[scale + 1].run.add(run);
    run = {};
  }

  // Passes over what is plainly inside, which is nearly all of a control signal.
  void check_near(const Run& run, Frame end, const Scale& scale) {
    const auto count = static_cast<double>(run.count);
    const double sum = (run.values - count * placement_.rest) * per_gain_;
    const double bound = count * room(scale);
    if (!placement_.is_power && sum <= run.highs + bound && sum >= run.lows - bound) return;
    check(run, end, scale.deviations);
  }

  void check(const Run& run, Frame end, double deviations) {
    const auto count = static_cast<double>(run.count);
    const auto level_from = [&](double sum) {
      return placement_.is_power ? std::sqrt(sum / count) : sum / count;
    };
    const double value = run.values / count;
    const double margin =
        std::copysign(deviations * trace_.noise.standard_error(value, count), placement_.gain);
    const double low = level_from(run.lows);
    const double high = level_from(run.highs);
    const double error = std::max(placement_.level_of(value - margin) - high,
                                  low - placement_.level_of(value + margin));
    if (std::isnan(errors_.largest)) return;
    const bool is_worst = !(error <= errors_.largest);
    if (is_worst) errors_.largest = error;
    if (error <= section_.level_tolerance) return;
    ++errors_.departures;
    const bool is_first = !errors_.first || trace_.time(end - 1) < errors_.first->reading.end();
    if (!is_first && !is_worst) return;
    const double found = placement_.level_of(value);
    const Departure departure{trace_.read({end - run.count, end}), found, found < low ? low : high};
    if (is_first) errors_.first = departure;
    if (is_worst) errors_.worst = departure;
  }

  const Trace& trace_;
  model::Sections curve_;
  const model::Section& section_;
  const model::Placement& placement_;
  double per_gain_;
  LevelErrors& errors_;
  std::vector<Scale> scales_;
  std::array<double, kChunk> lows_;
  std::array<double, kChunk> highs_;
  std::array<double, kChunk> rises_;
};

// So few samples of a tone show no level, but they do show a sound where there should be silence.
void check_edge(const measure::Reading& edge, model::Sections curve, const model::Section& section,
                const model::Placement& placement, LevelErrors& errors) {
  const double slack = section.time_tolerance + edge.smoothing.wide;
  const double wanted = band_at(curve, edge.time - placement.offset, {}, slack).high;
  const double error = placement.level_of(edge.value - edge.margin) - wanted;
  if (wanted > section.level_tolerance || error <= section.level_tolerance) return;
  const Departure departure{edge, placement.level_of(edge.value), wanted};
  ++errors.departures;
  if (!errors.first || edge.time < errors.first->reading.time) errors.first = departure;
  if (error > errors.largest) errors.worst = departure;
  errors.largest = std::max(errors.largest, error);
}

}  // namespace

LevelErrors check_levels(const measure::Measured& measured, model::Sections curve,
                         std::size_t index, const model::Placement& placement) {
  const double begin = curve[index].arc.begin + placement.offset;
  const double end = curve[index].arc.end + placement.offset;
  LevelErrors errors;
  for (const Trace& trace : std::span(&measured.trace_at(begin), &measured.traces.back() + 1)) {
    if (trace.begin >= end) break;
    SectionWalk(trace, curve, index, placement, errors).walk(trace.points_between(begin, end));
  }
  for (const measure::Reading& edge : measured.edges) {
    if (edge.time >= begin && edge.time < end)
      check_edge(edge, curve, curve[index], placement, errors);
  }
  return errors;
}

}  // namespace adsr::compare
