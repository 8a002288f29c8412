#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/csv/row_text.h"
#include "adsr/io/report/analysis_report.h"
#include "adsr/io/report/audit_report.h"
#include "adsr/io/report/wording.h"

namespace adsr {
namespace {

using Row = std::vector<std::string>;

constexpr std::array<std::string_view, 9> kMeasured{"attack",      "hold",          "decay",
                                                    "sustain",     "release",       "attack_curve",
                                                    "decay_curve", "release_curve", "power"};

std::string line(const std::string& text) {
  return printable(text) + '\n';
}

// In the order of kMeasured. What the note does not show is empty.
Row measured_cells(const AuditRun& run, int digits) {
  const std::optional<NoteFinding>& note = run.audit.survey.note;
  if (!note) return Row(kMeasured.size());
  const Adsr& adsr = note->settings;
  const auto number = [&](std::string_view key, double value) {
    return note->shows(key) ? fmt::format("{:.{}g}", value, digits) : "";
  };
  const auto shape = [&](std::string_view key, const Curve& curve) {
    const std::optional<std::string_view> name = name_of(curve);
    return name && note->shows(key) ? std::string(*name) : number(key, curve.bend);
  };
  return {number("attack", adsr.attack.count()),
          number("hold", adsr.hold.count()),
          number("decay", adsr.decay.count()),
          number("sustain", adsr.sustain),
          number("release", adsr.release.count()),
          shape("attack", adsr.attack_curve),
          shape("decay", adsr.decay_curve),
          shape("release", adsr.release_curve),
          number("power", note->power)};
}

bool is_poor_fit(const AuditRun& run) {
  return !run.audit.survey.note || run.audit.survey.note->is_poor_fit;
}

Row heading_of(const AuditReport& report) {
  Row heading;
  for (const auto& [name, value] : report.runs.front().set) heading.push_back(name);
  heading.insert(heading.end(), kMeasured.begin(), kMeasured.end());
  return heading;
}

std::string table_of(const AuditReport& report) {
  constexpr int kDigits = 4;
  std::vector<Row> rows{heading_of(report)};
  for (const AuditRun& run : report.runs) {
    Row& row = rows.emplace_back();
    for (const auto& [name, value] : run.set) row.push_back(printable(value));
    for (const std::string& cell : measured_cells(run, kDigits))
      row.push_back(cell.empty() ? "-" : cell);
    if (is_poor_fit(run)) row.emplace_back("poor fit");
  }
  std::vector<std::size_t> widths(rows.front().size() + 1);
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], column_count(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    std::string cells;
    for (std::size_t i = 0; i < row.size(); ++i)
      cells += row[i] + std::string(widths[i] + 2 - column_count(row[i]), ' ');
    text += line(std::string(trim(cells)));
  }
  return text +
         "Times are in seconds, and an exponential stage's is 6.9 time constants. A dash was not "
         "observed.\n";
}

std::string finding_lines(const InputReport& input) {
  std::string text;
  for (const Finding& finding : input.findings)
    text += line(fmt::format("{}  {}: {}", finding.is_denied ? "FAIL" : "WARN", input.input,
                             finding_line(finding)));
  return text;
}

std::string verdict_of(const AuditRun& run) {
  if (!run.findings.empty()) return finding_lines({run.label, {}, run.findings});
  if (run.audit.takes.empty())
    return line(fmt::format("?     {}: no finding, but most rules were not judged", run.label));
  std::set<int> rates;
  std::set<int> blocks;
  for (const audit::Takes& takes : run.audit.takes) {
    if (takes.setup.rate) rates.insert(*takes.setup.rate);
    if (takes.setup.block) blocks.insert(*takes.setup.block);
  }
  return line(fmt::format(
      "ok    {}: no finding{}{}", run.label,
      rates.empty() ? "" : fmt::format(" at {} Hz", fmt::join(rates, ", ")),
      blocks.empty() ? "" : fmt::format(" in blocks of {} frames", fmt::join(blocks, ", "))));
}

std::string details_of(const AuditRun& run) {
  const audit::Audit& audit = run.audit;
  std::string text;
  if (is_poor_fit(run))
    text += audit.survey.note ? "  No ADSR envelope fits the held note well. This is the nearest:\n"
                              : "  No envelope could be measured.\n";
  if (audit.survey.note) text += note_as_text(*audit.survey.note);
  return text + fmt::format("  voices   {}\n  on early release: {}\n  on retrigger: {}\n",
                            name_of(audit.voices), audited_habit_text(audit.habits.early_release),
                            audited_habit_text(audit.habits.retrigger));
}

// What holds for every run is said once.
std::string unjudged_lines(const AuditReport& report) {
  std::vector<std::pair<std::string, Row>> labels_by_text;
  for (const AuditRun& run : report.runs) {
    for (const Finding& gap : run.unjudged) {
      const std::string text = finding_text(gap);
      const auto known =
          std::ranges::find(labels_by_text, text, &std::pair<std::string, Row>::first);
      (known == labels_by_text.end() ? labels_by_text.emplace_back(text, Row()) : *known)
          .second.push_back(run.label);
    }
  }
  std::string lines;
  for (const auto& [text, labels] : labels_by_text)
    lines += line(fmt::format(
        "note  {}{}",
        labels.size() == report.runs.size() ? "" : fmt::format("{}: ", fmt::join(labels, "; ")),
        text));
  return lines;
}

}  // namespace

VerifyReport AuditReport::as_findings() const {
  VerifyReport report{.update = update};
  for (const AuditRun& run : runs) report.inputs.push_back({run.label, {}, run.findings});
  report.inputs.insert(report.inputs.end(), gone.begin(), gone.end());
  return report;
}

std::string setup_text(const Setup& setup) {
  Row parts;
  if (setup.rate) parts.push_back(fmt::format("{} Hz", *setup.rate));
  if (setup.block) parts.push_back(fmt::format("blocks of {}", *setup.block));
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string audited_habit_text(const ProbedHabit& habit) {
  using Unknown = ProbedHabit::Unknown;
  if (habit.alike.empty() && habit.why_unknown == Unknown::held_note_fails)
    return "not known, since the measured envelope does not describe every held note";
  if (habit.alike.empty() && habit.why_unknown == Unknown::unusual) return "none of the usual ways";
  return habit_text(habit);
}

std::string audit_as_text(const AuditReport& report, bool is_verbose) {
  const bool has_table = !report.runs.front().set.empty();
  std::string text = has_table ? table_of(report) + '\n' : "";
  for (const AuditRun& run : report.runs) {
    text += verdict_of(run);
    if (is_verbose || report.runs.size() == 1) text += details_of(run);
  }
  for (const InputReport& input : report.gone) text += finding_lines(input);
  text += unjudged_lines(report);
  for (const std::string& closing : closing_lines(report.as_findings())) text += line(closing);
  return text;
}

std::string audit_as_csv(const AuditReport& report) {
  constexpr int kDigits = 6;
  std::string text =
      fmt::format("{},poor_fit,voices,findings\n", fmt::join(heading_of(report), ","));
  for (const AuditRun& run : report.runs) {
    // A negative number is no formula.
    for (const auto& [name, value] : run.set)
      text += (parse_number(value) ? std::string(trim(value)) : csv_field(value)) + ',';
    RuleSet rules;
    for (const Finding& finding : run.findings) rules.add(finding.rule());
    text += fmt::format("{},{},{},{}\n", fmt::join(measured_cells(run, kDigits), ","),
                        is_poor_fit(run), name_of(run.audit.voices), fmt::join(rules.names(), " "));
  }
  return text;
}

}  // namespace adsr
