#include <algorithm>
#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/plot/thinner.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

constexpr int kColumns = 750;

// Times of the charts count from the first sample, as those of the report do.
class Painter {
 public:
  explicit Painter(const SignalCheck& check)
      : check_(check),
        measured_(check.measured),
        curve_(check.comparison.curve),
        shift_(check.comparison.placement.offset - measured_.begin) {}

  [[nodiscard]] Chart whole() const {
    const double end = std::max(measured_.end - measured_.begin, curve_.back().arc.begin + shift_);
    const Verdict& verdict = check_.verdict;
    const Trial& trial = check_.comparison.trial;
    Chart chart = between(0, end, 1);
    chart.title =
        verdict.input + ": " + (trial.fault ? cause_text(trial.fault->cause, verdict) : "ok");
    for (const model::PlayedNote& played : check_.comparison.notes) {
      const double start = played.note.start + shift_;
      chart.series[1].gates.push_back({start, start + played.note.duration});
    }
    for (const StageFinding& stage : trial.stages) {
      const double begin = stage.begin.count() + shift_;
      if (stage.name == "idle") continue;
      chart.stages.push_back(
          {begin, begin + stage.expected.count(), stage.ok() ? stage.name : stage.name + " FAILS"});
      const double middle = (stage.begin + stage.expected / 2).count();
      if (const reference::Arc& arc = curve_[index_at(curve_, middle)].arc;
          arc.stage == nullptr && !arc.is_idle)
        chart.stages.back().level = arc.output_at(middle);
    }
    return chart;
  }

  // Over the time in which the band moves by a few of its widths, or a part of the stage.
  [[nodiscard]] Chart close_up(double at) const {
    constexpr double kWidths = 12;
    constexpr double kFewestPoints = 24;
    const measure::Trace& trace = measured_.trace_at(measured_.begin + at);
    const Chart::Span band = band_at(at, trace.window);
    const double whole = measured_.end - measured_.begin;
    const double shortest = std::max(kFewestPoints / trace.rate, 2 * slack_at(at));
    double reach = whole / 20;
    const auto moves_far = [&](double time) {
      const auto point = measured_.read(measured_.begin + time, measured_.begin + time + reach / 8);
      const double level = point ? check_.comparison.placement.level_of(point->value) : band.low;
      return std::max(std::abs(level - band.low),
                      std::abs(band_at(time, trace.window).low - band.low)) >
             kWidths * (band.high - band.low);
    };
    while (reach > shortest && (moves_far(at - reach) || moves_far(at + reach))) reach /= 1.5;
    // Noise would hide the band, so it is averaged as the check did.
    const double points = trace.noise.exists() ? reach * trace.rate / kFewestPoints : 1;
    Chart chart =
        between(std::max(at - reach, 0.0), at + reach, std::max<Frame>(std::llround(points), 1));
    chart.title = "Close to the fault";
    chart.is_close_up = true;
    return chart;
  }

 private:
  [[nodiscard]] double slack_at(double time) const {
    return curve_[index_at(curve_, time - shift_)].time_tolerance;
  }

  [[nodiscard]] Chart::Span band_at(double time, double window) const {
    const model::Section& section = curve_[index_at(curve_, time - shift_)];
    const model::Band band =
        model::band_at(curve_, time - shift_, {window, window}, section.time_tolerance);
    return {time, band.low - section.level_tolerance, band.high + section.level_tolerance};
  }

  // Even steps, and both sides of each boundary while those are few.
  [[nodiscard]] std::vector<double> instants(double begin, double end) const {
    std::vector<double> times;
    for (int i = 0; i <= kColumns; ++i) times.push_back(std::lerp(begin, end, 1.0 * i / kColumns));
    const std::size_t first = index_at(curve_, begin - shift_);
    const std::size_t last = index_at(curve_, end - shift_);
    for (std::size_t i = first; i < last && last - first < 2 * kColumns; ++i) {
      const double boundary = curve_[i].arc.end + shift_;
      times.insert(times.end(), {boundary - kCoincident.count(), boundary + kCoincident.count()});
    }
    std::ranges::sort(times);
    return times;
  }

  // With the mean of each `count` points.
  [[nodiscard]] Chart between(double begin, double end, Frame count) const {
    const std::string name = check_.verdict.alignment.value_or(Alignment{}).file;
    Chart chart{
        "",
        {{count > 1 ? name + ", in means of " + counted(static_cast<std::size_t>(count), "point")
                    : name},
         {.label = "expected", .is_dashed = true}}};
    Thinner thinner((end - begin) / kColumns);
    for (const measure::Trace& trace : measured_.traces) {
      const FrameRange points =
          trace.points_between(measured_.begin + begin, measured_.begin + end);
      for (Frame first = points.begin; first < points.end; first += count) {
        const measure::Reading mean = trace.read(points.within({first, first + count}));
        thinner.add(
            {mean.time - measured_.begin, check_.comparison.placement.level_of(mean.value)});
      }
    }
    chart.series[0].lines = {thinner.finish()};
    std::vector<Chart::Point>& expected = chart.series[1].lines.emplace_back();
    for (const double time : instants(begin, end)) {
      const double window = measured_.trace_at(measured_.begin + time).window;
      expected.push_back({time, level_at(curve_, time - shift_, {window, window})});
      chart.allowed.push_back(band_at(time, window));
    }
    if (const std::optional<Fault>& fault = check_.comparison.trial.fault) {
      chart.mark = {fault->at.count(), "first fault at " + readable(fault->at)};
    }
    return chart;
  }

  const SignalCheck& check_;
  const measure::Measured& measured_;
  model::Sections curve_;
  double shift_;  // From the time of the notes to that of the charts.
};

}  // namespace

std::vector<Chart> comparison_as_charts(const SignalCheck& check) {
  const Painter painter(check);
  std::vector<Chart> charts{painter.whole()};
  if (const std::optional<Fault>& fault = check.comparison.trial.fault) {
    charts.push_back(painter.close_up(fault->at.count()));
  }
  return charts;
}

}  // namespace adsr
