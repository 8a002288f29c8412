#include "adsr/io/report/analysis_report.h"
#include "adsr/io/report/audit_report.h"

namespace adsr {
namespace {

using Line = std::vector<Chart::Point>;

Line line_of(const measure::Trace& trace, double scale) {
  Line line;
  line.reserve(trace.size());
  for (std::size_t i = 0; i < trace.size(); ++i)
    line.push_back({trace.time(i), scale * trace.levels[i]});
  return line;
}

// In the signal's units, as `analyze` draws it.
double crest_of(const AuditRun& run) {
  return run.audit.survey.note ? run.audit.survey.note->carrier.crest : 1;
}

Chart::Series held_note_of(const AuditRun& run) {
  const audit::Survey& survey = run.audit.survey;
  return {run.label, {line_of(survey.level, crest_of(run))}, {{0, survey.gate.count()}}};
}

Chart chart_of_setups(const AuditRun& run) {
  const audit::Survey& survey = run.audit.survey;
  Chart chart{run.label + ": a held note"};
  for (const audit::Takes& takes : run.audit.takes) {
    if (takes.held.levels.empty()) continue;
    const std::string label = setup_text(takes.setup);
    chart.series.push_back(
        {label.empty() ? "measured" : label, {line_of(takes.held.levels.front(), crest_of(run))}});
  }
  if (chart.series.empty()) chart.series.push_back({"measured", held_note_of(run).lines});
  if (survey.note) {
    Line fitted = fitted_line(*survey.note);
    for (Chart::Point& point : fitted) point.time -= survey.heard_at;
    chart.series.push_back({"fitted", {fitted}, {{0, survey.gate.count()}}, true});
  }
  return chart;
}

Chart chart_of_click(const AuditRun& run, const evidence::LevelJump& jump) {
  Line line;
  line.reserve(jump.around.size());
  for (const auto& [time, level] : jump.around) line.push_back({time, crest_of(run) * level});
  return {.title = run.label + ": " + jump.spot.notes + ", in " + jump.spot.recording + ".wav",
          .series = {{"", {line}}},
          .is_close_up = true,
          .mark = Chart::Mark{jump.spot.time.count(), "click"}};
}

}  // namespace

std::vector<Chart> audit_as_charts(const AuditReport& report) {
  constexpr std::size_t kMostCharts = 12;
  std::vector<Chart> charts;
  if (report.runs.size() > 1) {
    Chart& all = charts.emplace_back(Chart{"a held note"});
    for (const AuditRun& run : report.runs) all.series.push_back(held_note_of(run));
  }
  for (const AuditRun& run : report.runs) {
    if (report.runs.size() > 1 && (run.findings.empty() || charts.size() >= kMostCharts)) continue;
    charts.push_back(chart_of_setups(run));
    for (const Finding& finding : run.findings) {
      if (const auto* const jump = std::get_if<evidence::LevelJump>(&finding.evidence))
        charts.push_back(chart_of_click(run, *jump));
    }
  }
  return charts;
}

}  // namespace adsr
