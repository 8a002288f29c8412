#include <algorithm>

#include "adsr/io/report/analysis_report.h"

namespace adsr {
namespace {

void add_stages(Chart& chart, const NoteFinding& note, double end) {
  const Adsr& adsr = note.settings;
  const double gate_end = (note.start + note.gate).count();
  double at = note.start.count();
  const auto add = [&](const char* label, double until) {
    until = std::min(until, end);
    if (until > at + 1e-9) chart.stages.push_back({at, until, label});
    at = std::max(at, until);
  };
  add("attack", at + adsr.attack.count());
  add("hold", at + adsr.hold.count());
  if (note.has_decay) add("decay", std::min(at + adsr.decay.count(), gate_end));
  if (adsr.sustain > 0) add("sustain", gate_end);
  if (note.has_release) add("release", gate_end + adsr.release.count());
}

}  // namespace

Chart analysis_as_chart(const Analysis& analysis, std::string_view name) {
  constexpr int kPointsPerLink = 64;
  Chart chart{std::string(name), {{"measured"}, {.label = "fitted", .is_dashed = true}}};
  for (std::size_t i = 0; i < analysis.notes.size(); ++i) {
    const NoteFinding& note = analysis.notes[i];
    const level::Trace& trace = analysis.traces[i];
    const double scale = note.carrier.crest;
    auto& measured = chart.series[0].lines.emplace_back(trace.size());
    for (std::size_t k = 0; k < trace.size(); ++k)
      measured[k] = {trace.time(k), scale * trace.levels[k]};

    std::vector<double> marks = note.chain.times();
    marks.insert(marks.begin(), std::min(trace.begin, marks.front()));
    marks.push_back(trace.end());
    for (double& mark : marks) mark = std::clamp(mark, 2 * trace.begin - trace.end(), trace.end());
    auto& fitted = chart.series[1].lines.emplace_back();
    for (std::size_t k = 0; k + 1 < marks.size(); ++k) {
      for (int step = 0; step <= kPointsPerLink && marks[k] < marks[k + 1]; ++step) {
        const double time = marks[k] + (marks[k + 1] - marks[k]) * step / kPointsPerLink;
        fitted.push_back({time, scale * note.chain.at(time)});
      }
    }
    if (note.shows("gate")) {
      chart.series[1].gates.push_back({note.start.count(), (note.start + note.gate).count()});
    }
    add_stages(chart, note, trace.end());
  }
  return chart;
}

}  // namespace adsr
