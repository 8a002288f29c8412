#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/report/wording.h"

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

std::string table_row(const StageFinding& stage, const Verdict& verdict) {
  const std::string measured =
      stage.measured ? fmt::format("{:.6f} s", stage.measured->count()) : "unobservable";
  // Adding 0 turns the -0 of a tiny negative error into 0.
  const std::string error =
      stage.measured
          ? fmt::format(
                "{:+.2f}",
                std::round((*stage.measured - stage.expected).count() * verdict.rate * 100) / 100 +
                    0.0)
          : "-";
  return fmt::format("    {:<12} {:>11.6f} s {:>13} {:>15} {:>12.1e}  {}", stage.name,
                     stage.expected.count(), measured, error, stage.max_level_error,
                     stage.problem ? brief_cause_text(*stage.problem, verdict) : "ok");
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
    lines.push_back(table_row(stage, verdict));
  }
  if (verdict.habits || verdict.source == Source::code) return;
  lines.push_back("    reproduce: " + reproducing_command(verdict, trial.gates, options));
}

std::string fault_text(const Fault& fault, const Verdict& verdict) {
  return fmt::format("{} (at {}, in {})", cause_text(fault.cause, verdict), readable(fault.at),
                     fault.stage);
}

void add_probe_lines(const Verdict& verdict, const ReportOptions& options, Lines& lines) {
  for (const Trial& trial : verdict.trials) {
    const std::string outcome =
        trial.ok() ? "ok" : "FAIL: " + fault_text(trial.fault.value_or(Fault{}), verdict);
    lines.push_back(fmt::format("  {}: {}", trial.label, outcome));
  }
  lines.push_back("  on early release: " + habit_text(verdict.habits->early_release));
  lines.push_back("  on retrigger: " + habit_text(verdict.habits->retrigger));
  for (const Trial& trial : verdict.trials) {
    if (options.is_verbose && !trial.stages.empty()) add_table(verdict, trial, options, lines);
  }
}

std::string ok_line(std::span<const Verdict> verdicts) {
  const Verdict& first = verdicts.front();
  std::vector<double> rates;
  std::size_t stages = 0;
  std::size_t expectations = 0;
  for (const Verdict& verdict : verdicts) {
    rates.push_back(verdict.rate);
    stages += verdict.stages_checked;
    expectations += verdict.expectations.size();
  }
  return fmt::format("ok    {}: checked {}{} at {:g} Hz{}", first.input,
                     first.habits ? counted(first.trials.size(), "case") : counted(stages, "stage"),
                     expectations == 0 ? "" : " and " + counted(expectations, "expectation"),
                     fmt::join(rates, ", "),
                     first.alignment ? ", " + alignment_text(*first.alignment) : "");
}

std::string warning_problem(const Verdict& verdict) {
  return "--strict: " + warning_texts(verdict).front();
}

// A line for each thing that is wrong with the input, or else one that says "ok".
Lines summary_of(const InputReport& report) {
  if (report.has_error()) return {"ERROR " + report.verdicts.front().error};
  Lines lines;
  const auto add = [&](bool fails, const std::string& text) {
    lines.push_back(fmt::format("{}  {}: {}", fails ? "FAIL" : "WARN", report.input, text));
  };
  if (const std::string fault = first_fault(report.verdicts); !fault.empty()) add(true, fault);
  for (const UnmetExpectation& unmet : unmet_expectations(report.verdicts))
    add(true, expectation_line(unmet));
  const auto failed = std::ranges::find_if_not(report.verdicts, &Verdict::ok);
  if (lines.empty() && failed != report.verdicts.end()) add(true, warning_problem(*failed));
  for (const Finding& finding : report.findings) add(finding.is_denied, finding_line(finding));
  if (lines.empty()) return {ok_line(report.verdicts)};
  for (const Verdict& verdict : report.verdicts) {
    if (verdict.alignment && verdict.ok())
      lines.push_back("  " + alignment_text(*verdict.alignment));
  }
  return lines;
}

std::string count_line(const VerifyReport& report) {
  std::size_t clean = 0;
  std::size_t warned = 0;
  std::size_t failed = 0;
  std::size_t unread = 0;
  for (const InputReport& input : report.inputs) {
    ++(input.has_error()        ? unread
       : !input.passes()        ? failed
       : input.findings.empty() ? clean
                                : warned);
  }
  Lines counts;
  for (const auto& [count, what] : {std::pair{clean, "clean"},
                                    {warned, "with findings"},
                                    {failed, "failed"},
                                    {unread, "unreadable"}}) {
    if (count > 0) counts.push_back(fmt::format("{} {}", count, what));
  }
  return fmt::format(
      "Checked {}: {}.{}", counted(report.inputs.size(), "input"), fmt::join(counts, ", "),
      report.passed_over->empty()
          ? ""
          : fmt::format(" Skipped {}.", counted(report.passed_over->size(), "other file")));
}

}  // namespace

std::string finding_line(const Finding& finding) {
  const std::string place =
      fmt::format(" ({}{})", finding.is_at_setting ? "set in " : "", finding.place.file_and_line());
  return fmt::format("{}{} [{}]", finding_text(finding), finding.place.line == 0 ? "" : place,
                     name_of(finding.rule()));
}

Lines closing_lines(const VerifyReport& report) {
  Lines lines;
  const auto has_changed = [](const InputReport& input) {
    return std::ranges::count(input.findings, Rule::changed, &Finding::rule) > 0;
  };
  if (std::ranges::any_of(report.inputs, has_changed))
    lines.emplace_back("If the changes are meant, add --update to record them in the baseline.");
  if (report.passed_over) lines.push_back(count_line(report));
  if (const std::optional<BaselineUpdate>& update = report.update) {
    lines.push_back(fmt::format("Wrote {}: {} new, {} changed, {} removed.", update->file,
                                update->added, update->changed, update->removed));
  }
  return lines;
}

std::vector<std::string_view> taken_out_of(const Alignment& alignment) {
  std::vector<std::string_view> names;
  if (alignment.is_through_voice) names.emplace_back("its voice");
  for (const Modulation::Kind kind : alignment.under) names.push_back(name_of(kind));
  return names;
}

std::string alignment_text(const Alignment& alignment) {
  std::string text =
      fmt::format("against {} ({}): offset {}, gain {:.6g}", alignment.file,
                  name_of(alignment.signal), readable(alignment.offset), alignment.gain);
  if (alignment.rest != 0) text += fmt::format(", rest level {:.4g}", alignment.rest);
  if (alignment.period > Seconds(0)) text += ", period " + readable(alignment.period);
  constexpr double kNoticeable = 1e-4;  // Less is the rounding of a 16-bit file.
  if (alignment.noise > kNoticeable) text += fmt::format(", noise {:.2g}", alignment.noise);
  if (alignment.starts_one_step_up) text += ", first sample already one step into the attack";
  if (const auto names = taken_out_of(alignment); !names.empty())
    text += fmt::format(", through {}", fmt::join(names, " and "));
  return alignment.column.empty() ? text : text + ", read from " + alignment.column;
}

std::string first_fault(std::span<const Verdict> verdicts) {
  for (const Verdict& verdict : verdicts) {
    for (const Trial& trial : verdict.trials) {
      if (trial.ok()) continue;
      const Fault fault = trial.fault.value_or(Fault{});
      if (verdict.habits) return trial.label + ": " + fault_text(fault, verdict);
      if (verdict.source != Source::renderer) return fault_text(fault, verdict);
      return fmt::format("{} ({})", cause_text(fault.cause, verdict), heading_of(trial));
    }
  }
  return {};
}

std::string first_problem(const Verdict& verdict) {
  if (verdict.ok() || !verdict.error.empty()) return verdict.error;
  if (std::string fault = first_fault({&verdict, 1}); !fault.empty()) return fault;
  const auto unmet = std::ranges::find_if_not(verdict.expectations, &ExpectationResult::ok);
  return unmet != verdict.expectations.end() ? expectation_text({*unmet})
                                             : warning_problem(verdict);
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
  if (!options.is_verbose) return lines;
  for (const ExpectationResult& result : verdict.expectations) {
    lines.push_back(fmt::format("  {:g} Hz, {}: {}; found {}", verdict.rate,
                                result.ok ? "met" : "NOT MET", wanted_text(result),
                                found_text(result)));
  }
  return lines;
}

std::string code_report(const InputReport& report) {
  const Verdict& verdict = report.verdicts.front();
  std::string text = !verdict.ok()     ? printable("FAIL: " + first_problem(verdict)) + '\n'
                     : report.passes() ? "ok\n"
                                       : "FAIL: not every setting was judged\n";
  for (const Finding& finding : report.findings)
    text += printable("  " + finding_line(finding)) + '\n';
  for (const std::string& line : detail_lines(verdict, {})) text += printable(line) + '\n';
  return text;
}

std::string text_report(const VerifyReport& report, const ReportOptions& options) {
  std::string text;
  const auto add = [&text](const Lines& lines) {
    for (const std::string& line : lines) text += printable(line) + '\n';
  };
  for (const InputReport& input : report.inputs) {
    add(summary_of(input));
    for (const Verdict& verdict : input.verdicts) {
      const Lines details = detail_lines(verdict, options);
      add(details);
      if (!details.empty() && !options.is_verbose) break;  // Other rates would repeat them.
    }
  }
  if (options.is_verbose && report.passed_over) {
    for (const std::string& file : *report.passed_over) add({"skipped " + file});
  }
  add(closing_lines(report));
  return text;
}

}  // namespace adsr
