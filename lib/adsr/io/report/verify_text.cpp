#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/report/verify_report.h"

namespace adsr {
namespace {

using Lines = std::vector<std::string>;

std::string reproducing_command(const Verdict& verdict, std::span<const Gate> gates,
                                const ReportOptions& options) {
  std::string command =
      fmt::format("adsr verify {}{}", shell_word(verdict.input == "<stdin>" ? "-" : verdict.input),
                  options.arguments);
  if (verdict.alignment) return command + " -v";
  command += fmt::format(" --rate {}", verdict.rate);
  for (const Gate& gate : gates)
    command += fmt::format(" --gate {}:{}", gate.start.count(), gate.duration.count());
  return command + " -v";
}

std::string heading_of(const Trial& trial) {
  return trial.role == Role::amplitude
             ? trial.label
             : fmt::format("{} envelope, {}", name_of(trial.role), trial.label);
}

std::string table_row(const StageFinding& stage, double rate) {
  const std::string measured =
      stage.measured ? fmt::format("{:.6f} s", stage.measured->count()) : "unobservable";
  // Adding 0 turns the -0 of a tiny negative error into 0.
  const std::string error =
      stage.measured
          ? fmt::format(
                "{:+.2f}",
                std::round((*stage.measured - stage.expected).count() * rate * 100) / 100 + 0.0)
          : "-";
  return fmt::format("    {:<12} {:>11.6f} s {:>13} {:>15} {:>12.1e}  {}", stage.name,
                     stage.expected.count(), measured, error, stage.max_level_error,
                     stage.ok() ? "ok" : stage.problem);
}

void add_table(const Verdict& verdict, const Trial& trial, const ReportOptions& options,
               Lines& lines) {
  constexpr std::size_t kMostPassingRows = 40;
  lines.push_back(fmt::format("  {:g} Hz, {}{}", verdict.rate, heading_of(trial),
                              trial.blamed.empty() ? "" : ": the fault lies in " + trial.blamed));
  lines.push_back(fmt::format("    {:<12} {:>13} {:>13} {:>15} {:>12}", "stage", "expected",
                              "measured", "error (frames)", "level error"));
  std::size_t passing = 0;
  for (const StageFinding& stage : trial.stages) {
    if (stage.ok() && ++passing > kMostPassingRows && !options.is_verbose) continue;
    lines.push_back(table_row(stage, verdict.rate));
  }
  if (verdict.habits || verdict.input.empty()) return;
  lines.push_back("    reproduce: " + reproducing_command(verdict, trial.gates, options));
}

std::string fault_text(const Fault& fault) {
  return fmt::format("{} (at {}, in {})", fault.cause, readable(fault.at), fault.stage);
}

void add_probe_lines(const Verdict& verdict, const ReportOptions& options, Lines& lines) {
  for (const Trial& trial : verdict.trials) {
    const std::string outcome =
        trial.ok() ? "ok" : "FAIL: " + fault_text(trial.fault.value_or(Fault{}));
    lines.push_back(fmt::format("  {}: {}", trial.label, outcome));
  }
  lines.push_back("  on early release: " + verdict.habits->early_release);
  lines.push_back("  on retrigger: " + verdict.habits->retrigger);
  for (const Trial& trial : verdict.trials) {
    if (options.is_verbose && !trial.stages.empty()) add_table(verdict, trial, options, lines);
  }
}

std::string summary_of(std::span<const Verdict> verdicts) {
  const Verdict& first = verdicts.front();
  if (!first.error.empty()) return "ERROR " + first.error;
  std::vector<double> rates;
  std::size_t stages = 0;
  std::size_t expectations = 0;
  for (const Verdict& verdict : verdicts) {
    if (!verdict.ok()) return fmt::format("FAIL  {}: {}", verdict.input, first_problem(verdict));
    rates.push_back(verdict.rate);
    stages += verdict.stages_checked;
    expectations += verdict.expectations.size();
  }
  return fmt::format("ok    {}: {}{} at {:g} Hz{}", first.input,
                     first.habits ? counted(first.trials.size(), "case") : counted(stages, "stage"),
                     expectations == 0 ? "" : " and " + counted(expectations, "expectation"),
                     fmt::join(rates, ", "),
                     first.alignment ? ", " + alignment_text(*first.alignment) : "");
}

}  // namespace

std::string alignment_text(const Alignment& alignment) {
  std::string text = fmt::format("against {} ({}): offset {}, gain {:.6g}", alignment.file,
                                 alignment.signal, readable(alignment.offset), alignment.gain);
  if (alignment.rest != 0) text += fmt::format(", rest level {:.4g}", alignment.rest);
  if (alignment.period > Seconds(0)) text += ", period " + readable(alignment.period);
  constexpr double kNoticeable = 1e-4;  // Less is the rounding of a 16-bit file.
  if (alignment.noise > kNoticeable) text += fmt::format(", noise {:.2g}", alignment.noise);
  if (alignment.starts_one_step_up) text += ", first sample one step up";
  if (!alignment.under.empty())
    text += fmt::format(", through {}", fmt::join(alignment.under, " and "));
  return alignment.column.empty() ? text : text + ", read from " + alignment.column;
}

std::string first_problem(const Verdict& verdict) {
  if (verdict.ok() || !verdict.error.empty()) return verdict.error;
  for (const Trial& trial : verdict.trials) {
    if (!trial.fault) continue;
    const Fault& fault = *trial.fault;
    if (verdict.habits) return trial.label + ": " + fault_text(fault);
    if (verdict.alignment || verdict.input.empty()) return fault_text(fault);
    return fmt::format("{} ({})", fault.cause, heading_of(trial));
  }
  for (const ExpectationFinding& finding : verdict.expectations) {
    if (!finding.ok) return fmt::format("expected {}; found {}", finding.wanted, finding.found);
  }
  return "--strict: " + verdict.warnings.front();
}

Lines detail_lines(const Verdict& verdict, const ReportOptions& options) {
  constexpr std::size_t kMostTables = 3;
  Lines lines;
  if (verdict.alignment && !verdict.ok())
    lines.push_back("  " + alignment_text(*verdict.alignment));
  if (!verdict.passing_dialects.empty()) {
    std::vector<std::string_view> names(verdict.passing_dialects.size());
    std::ranges::transform(verdict.passing_dialects, names.begin(), &Dialect::name);
    lines.push_back(
        fmt::format("  the same settings pass with --like {}", fmt::join(names, " or ")));
  }
  if (verdict.habits) {
    add_probe_lines(verdict, options, lines);
    return lines;
  }
  std::size_t failures = 0;
  for (const Trial& trial : verdict.trials) {
    if (options.is_verbose || (!trial.ok() && ++failures <= kMostTables))
      add_table(verdict, trial, options, lines);
  }
  if (failures > kMostTables)
    lines.push_back(fmt::format("  {} more failed; -v lists them", failures - kMostTables));
  std::size_t misses = 0;
  for (const ExpectationFinding& finding : verdict.expectations) {
    if (finding.ok && !options.is_verbose) continue;
    lines.push_back(fmt::format("  {:g} Hz, {}: {}; found {}", verdict.rate,
                                finding.ok ? "met" : "NOT MET", finding.wanted, finding.found));
    if (finding.trial && ++misses <= kMostTables)
      add_table(verdict, *finding.trial, options, lines);
  }
  return lines;
}

std::string code_report(const Verdict& verdict) {
  std::string text = verdict.ok() ? "ok\n" : printable("FAIL: " + first_problem(verdict)) + '\n';
  for (const std::string& line : detail_lines(verdict, {})) text += printable(line) + '\n';
  return text;
}

std::string text_report(std::span<const Verdict> verdicts, const ReportOptions& options) {
  std::string text;
  while (!verdicts.empty()) {
    const auto next = std::ranges::find_if(
        verdicts, [&](const Verdict& verdict) { return verdict.input != verdicts.front().input; });
    const std::span<const Verdict> of_input(verdicts.begin(), next);
    text += printable(summary_of(of_input)) + '\n';
    for (const Verdict& verdict : of_input) {
      for (const std::string& line : detail_lines(verdict, options)) text += printable(line) + '\n';
    }
    verdicts = verdicts.subspan(of_input.size());
  }
  return text;
}

}  // namespace adsr
