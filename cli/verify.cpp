#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <set>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/wording.h"
#include "cli/against.h"
#include "cli/console.h"
#include "cli/options.h"
#include "cli/verify_inputs.h"

namespace adsr::cli {
namespace {

constexpr std::array<std::string_view, 4> kVerifyFormats{"text", "json", "junit", "github"};

struct VerifyRequest : InputsRequest {
  std::string output = "-";
  std::string_view format;  // Empty for the one that the output's extension suggests.
  bool is_strict = false;
  ReportOptions report;
  AgainstRequest against;
};

VerifyReport verify_against_file(VerifyRequest& request) {
  const std::vector<std::string> names = inputs_or_default(request.inputs, request.load);
  if (names.size() > 1) throw InputError("adsr verify: --against takes one INPUT");
  if (names.front() == "-" && request.against.file == "-") {
    throw InputError("adsr verify: only one of INPUT and --against can be standard input");
  }
  if (request.against.is_probe && !request.load.gates.empty())
    throw InputError("adsr verify: --probe has its own gates, so leave out --gate");
  if (request.against.options.is_poly && !request.against.is_probe)
    throw InputError("adsr verify: --poly is for the retriggers of a probe, so it needs --probe");
  if (!request.baseline.empty())
    throw InputError("adsr verify: --baseline is for presets and scores, not for --against");
  for (const SampleRate rate : request.rates) {
    request.report.arguments += fmt::format(" --rate {}", rate.per_second());
  }
  for (const Gate& gate : request.load.gates) {
    request.report.arguments +=
        fmt::format(" --gate {}:{}", gate.start.count(), gate.duration.count());
  }
  std::vector<std::string> files{request.against.file};
  refuse_to_overwrite(request.output, names);
  InputReport report;
  try {
    request.load.keeps_origins = true;
    const Input input = load_input(names.front(), request.load);
    files.insert(files.end(), input.files.begin(), input.files.end());
    request.against.options.finds_gates =
        input.score.is_preset && request.load.gates.empty() && !request.against.is_probe;
    report = verify_signal(input, request.against, request.rates, request.allowed, request.output);
    report.advice = input.advice;
    for (Finding& finding : report.findings) finding.is_denied = request.denied.has(finding.rule());
  } catch (const InputError& error) {
    report = error_report(names.front(), error);
  }
  refuse_to_overwrite(request.output, files);
  return {{std::move(report)}};
}

VerifyReport run_checks(VerifyRequest& request) {
  if (request.updates && request.baseline.empty())
    throw InputError("adsr verify: --update needs --baseline FILE");
  if (!request.against.file.empty()) return verify_against_file(request);
  if (!request.against.first_option.empty()) {
    throw InputError(fmt::format("adsr verify: {} needs --against", request.against.first_option));
  }
  return verify_inputs(request, request.output);
}

std::string report_text(const VerifyReport& report, const VerifyRequest& request) {
  const std::string extension = request.format.empty() ? extension_of(request.output) : "";
  if (request.format == "json" || extension == ".json") return json_report(report);
  if (request.format == "junit" || extension == ".xml") return junit_report(report, request.report);
  if (request.format == "github") return github_report(report);
  return text_report(report, request.report);
}

int write_report(VerifyReport report, const VerifyRequest& request) {
  const bool is_on_screen = request.output == "-" && ::isatty(STDOUT_FILENO) != 0;
  int status = kDone;
  std::set<std::string> seen;
  Warnings warnings;
  for (InputReport& input : report.inputs) {
    warnings.insert(warnings.end(), input.advice.begin(), input.advice.end());
    for (Verdict& verdict : input.verdicts) {
      verdict.fails_on_warnings = request.is_strict;
      std::ranges::copy_if(
          warning_texts(verdict), std::back_inserter(warnings),
          [&seen](const std::string& warning) { return seen.insert(warning).second; });
      if (!verdict.error.empty() && !is_on_screen) print_error(verdict.error);
    }
    if (!input.passes())
      status = std::max<int>(status, input.has_error() ? kBadInput : kCheckFailed);
  }
  print_warnings(warnings);
  write_file(request.output, report_text(report, request));
  if (status != kDone && request.output != "-")
    print_note(fmt::format("the check failed; {} has the details", request.output));
  return status;
}

// Makes the options from index `first` on add themselves to the commands that a report suggests.
void record_arguments(Command& command, std::size_t first, std::string& arguments) {
  for (Option& option : std::span(command.options).subspan(first)) {
    if (option.names == "--plot") continue;
    if (option.names == "--gate") continue;  // Each trial gives its own.
    option.take = [&arguments, original = option](const std::string& value) {
      original.take(value);
      arguments.append(" ").append(original.long_name());
      if (!original.value_name.empty()) arguments.append(" ").append(shell_word(value));
    };
  }
}

}  // namespace

Command verify_command() {
  const auto request = std::make_shared<VerifyRequest>();
  VerifyRequest& asked = *request;
  Command command{"verify",
                  "Find mistakes in presets and scores, or check a recording against a preset",
                  "adsr verify presets/ --deny all --baseline presets/baseline.json"};
  command.options = {
      {"INPUT", "INPUT", "Presets, scores or folders (default: the built-in presets)",
       append(asked.inputs), true},
      {"-o,--output", "FILE", "Where to write the report (default: standard output)",
       store_text_output(asked.output)},
      choice_option("--format", "FORMAT",
                    "text, json, junit or github (default: by extension, or text)", kVerifyFormats,
                    [&asked](std::size_t index) { asked.format = kVerifyFormats.at(index); }),
      {"-r,--rate", "HZ",
       "A sample rate to check at; may be repeated (default: 44100, 48000, 96000)",
       [&asked](const std::string& text) { asked.rates.push_back(parse_rate(text)); }, true},
      {"--strict", "",
       "Also fail on \"warning:\" messages, such as for a clamped time; for findings, use --deny",
       set(asked.is_strict)},
      {"-v,--verbose", "", "List the stages of every note that was tried",
       set(asked.report.is_verbose)}};
  add_general_options(command);
  add_finding_options(command, asked, RuleSet::of_verify());
  const std::size_t first_shaping = command.options.size();
  add_against_options(command, asked.against);
  add_input_options(command, asked.load);
  record_arguments(command, first_shaping, asked.report.arguments);
  command.run = [request] { return write_report(run_checks(*request), *request); };
  return command;
}

}  // namespace adsr::cli
