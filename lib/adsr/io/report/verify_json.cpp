#include "adsr/io/report/json_parts.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

Json stage_json(const StageFinding& stage, const Trial& trial, const Verdict& verdict) {
  Json json{{"name", stage.name},
            {"envelope", name_of(trial.role)},
            {"case", trial.label},
            {"start", stage.begin.count()},
            {"expected", stage.expected.count()},
            {"measured", nullptr},
            {"error_frames", nullptr},
            {"max_level_error", stage.max_level_error},
            {"ok", stage.ok()}};
  if (stage.measured) {
    json["measured"] = stage.measured->count();
    json["error_frames"] = (*stage.measured - stage.expected).count() * verdict.rate;
  }
  if (stage.problem) json["problem"] = brief_cause_text(*stage.problem, verdict);
  return json;
}

Json with_place(Json json, const Place& place) {
  json["file"] = place.file.empty() ? Json() : Json(place.shown_file());
  json["line"] = place.line == 0 ? Json() : Json(place.line);
  json["column"] = place.line == 0 ? Json() : Json(place.column);
  return json;
}

Json fault_json(const Fault& fault, const Verdict& verdict) {
  return {{"at", fault.at.count()},
          {"stage", fault.stage},
          {"kind", kind_of(fault.cause)},
          {"cause", cause_text(fault.cause, verdict)}};
}

Json probe_json(const Verdict& verdict) {
  Json cases = Json::array();
  for (const Trial& trial : verdict.trials) {
    Json json{{"name", trial.label}, {"ok", trial.ok()}, {"gates", Json::array()}};
    for (const Gate& gate : trial.gates)
      json["gates"].push_back({{"start", gate.start.count()}, {"duration", gate.duration.count()}});
    if (trial.fault) json["fault"] = fault_json(*trial.fault, verdict);
    cases.push_back(std::move(json));
  }
  return {{"cases", std::move(cases)},
          {"early_release", habit_text(verdict.habits->early_release)},
          {"retrigger", habit_text(verdict.habits->retrigger)}};
}

Json verdict_json(const Verdict& verdict) {
  Json json{{"input", verdict.input}, {"rate", verdict.rate}, {"ok", verdict.ok()}};
  if (verdict.rate == std::floor(verdict.rate))
    json["rate"] = static_cast<std::int64_t>(verdict.rate);
  if (verdict.rate == 0) json["rate"] = nullptr;
  if (!verdict.ok()) json[verdict.error.empty() ? "problem" : "error"] = first_problem(verdict);
  const auto failed =
      std::ranges::find_if(verdict.trials, [](const Trial& each) { return !each.ok(); });
  if (failed != verdict.trials.end() && failed->fault)
    json["fault"] = fault_json(*failed->fault, verdict);
  if (verdict.habits) json["probe"] = probe_json(verdict);
  if (const std::optional<Alignment>& alignment = verdict.alignment) {
    json["against"] = alignment->file;
    json["column"] = alignment->column.empty() ? Json() : Json(alignment->column);
    json["through"] = taken_out_of(*alignment);
    json["passes_like"] = Json::array();
    for (const Dialect dialect : verdict.passing_dialects)
      json["passes_like"].push_back(dialect.name());
    json["signal"] = name_of(alignment->signal);
    json["offset"] = alignment->offset.count();
    json["gain"] = alignment->gain;
    json["rest_level"] = alignment->rest;
    json["noise"] = alignment->noise;
    if (alignment->period > Seconds(0)) json["period"] = alignment->period.count();
    json["one_step_up"] = alignment->starts_one_step_up;
  }
  json["warnings"] = warning_texts(verdict);
  json["stages_checked"] = verdict.stages_checked;
  json["expect"] = Json::array();
  for (const ExpectationResult& result : verdict.expectations) {
    json["expect"].push_back(with_place(
        {{"expected", wanted_text(result)}, {"found", found_text(result)}, {"ok", result.ok}},
        result.wanted.place));
  }
  Json& stages = json["stages"] = Json::array();
  for (const Trial& trial : verdict.trials) {
    for (const StageFinding& stage : trial.stages)
      stages.push_back(stage_json(stage, trial, verdict));
  }
  return json;
}

}  // namespace

Json finding_json(const Finding& finding, const std::string& input) {
  Json json{{"rule", name_of(finding.rule())},
            {"input", input},
            {"message", finding_text(finding)},
            {"denied", finding.is_denied},
            {"setting", finding.setting.empty() ? Json() : Json(finding.setting)}};
  if (finding.instrument) json["instrument"] = *finding.instrument;
  return with_place(std::move(json), finding.place);
}

std::string json_report(const VerifyReport& report) {
  Json findings = Json::array();
  Json results = Json::array();
  for (const InputReport& input : report.inputs) {
    for (const Finding& finding : input.findings)
      findings.push_back(finding_json(finding, input.input));
    for (const Verdict& verdict : input.verdicts) {
      Json& result = results.emplace_back(verdict_json(verdict));
      if (!verdict.ok() || !input.has_denied_finding()) continue;
      result["ok"] = false;
      result["problem"] = "a finding is denied";
    }
  }
  Json json{{"ok", std::ranges::all_of(report.inputs, &InputReport::passes)}};
  json["findings"] = std::move(findings);
  if (report.passed_over) json["passed_over"] = *report.passed_over;
  json["results"] = std::move(results);
  return report_text(json);
}

}  // namespace adsr
