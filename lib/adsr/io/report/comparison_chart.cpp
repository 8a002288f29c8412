#include "adsr/io/report/comparison_chart.h"

#include <algorithm>
#include <cmath>

#include "adsr/io/report/verify_report.h"

namespace adsr {

Chart comparison_as_chart(const Comparison& comparison) {
  constexpr int kPointsPerLeg = 64;
  const Verdict& verdict = comparison.verdict;
  Chart chart{
      verdict.ok() ? verdict.input + ": ok" : verdict.input + ": " + first_problem(verdict),
      {{verdict.alignment.value_or(Alignment{}).file}, {.label = "expected", .is_dashed = true}}};
  std::vector<Chart::Point>& measured = chart.series[0].lines.emplace_back();
  for (const level::Trace& trace : comparison.traces) {
    for (std::size_t i = 0; i < trace.size(); ++i) {
      const double time = trace.time(i) - comparison.offset;
      if (!measured.empty() && time < measured.back().time) continue;
      measured.push_back({time, trace.levels[i] / comparison.trace_gain});
    }
  }
  std::vector<Chart::Point>& expected = chart.series[1].lines.emplace_back();
  for (const against::Leg& leg : comparison.course.legs) {
    if (!std::isfinite(leg.end - leg.begin)) continue;
    expected.push_back({leg.begin, leg.from});
    for (int i = 1; i < kPointsPerLeg && !leg.is_jump(); ++i) {
      const double time = leg.begin + (leg.end - leg.begin) * i / kPointsPerLeg;
      expected.push_back({time, comparison.course.level_at(time)});
    }
    expected.push_back({leg.end, leg.to});
  }
  for (const against::PlayedNote& played : comparison.notes) {
    chart.series[1].gates.push_back({played.note.start, played.note.start + played.note.duration});
  }
  for (const StageFinding& stage : verdict.trials.front().stages) {
    chart.stages.push_back({stage.begin.count(), (stage.begin + stage.expected).count(),
                            stage.ok() ? stage.name : stage.name + " FAILS"});
  }
  return chart;
}

}  // namespace adsr
