#include <algorithm>

#include "adsr/io/report/audit_report.h"
#include "adsr/io/report/json_parts.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

Json run_json(const AuditRun& run) {
  const audit::Audit& audit = run.audit;
  Json json{{"set", Json::object()}, {"input", run.label}};
  for (const auto& [name, value] : run.set) json["set"][name] = value;
  const Json note = audit.survey.note ? note_json(*audit.survey.note) : Json{{"poor_fit", true}};
  for (const char* const key : {"envelope", "poor_fit", "peak", "frequency"})
    json[key] = note.value(key, Json());
  for (const char* const key : {"matches", "unobserved", "modulation", "remarks"})
    json[key] = note.value(key, Json::array());
  json["voices"] = name_of(audit.voices);
  json["early_release"] = audited_habit_text(audit.habits.early_release);
  json["retrigger"] = audited_habit_text(audit.habits.retrigger);
  json["unjudged"] = Json::array();
  for (const Finding& gap : run.unjudged) json["unjudged"].push_back(finding_text(gap));
  return json;
}

}  // namespace

std::string audit_as_json(const AuditReport& report) {
  const std::vector<InputReport> inputs = report.as_findings().inputs;
  Json json{{"ok", std::ranges::all_of(inputs, &InputReport::passes)},
            {"findings", Json::array()},
            {"runs", Json::array()}};
  for (const InputReport& input : inputs) {
    for (const Finding& finding : input.findings)
      json["findings"].push_back(finding_json(finding, input.input));
  }
  for (const AuditRun& run : report.runs) json["runs"].push_back(run_json(run));
  return report_text(json);
}

}  // namespace adsr
