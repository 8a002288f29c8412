#include "adsr/analysis/verify/verify.h"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <memory>
#include <set>

#include "adsr/core/text.h"
#include "adsr/io/file/escape.h"
#include "adsr/io/file/find_scores.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/score/builtin_presets.h"
#include "cli/against.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

constexpr std::array<std::string_view, 3> kFormats{"text", "json", "junit"};

struct Request {
  std::vector<std::string> inputs;
  std::string output = "-";
  std::string_view format;  // Empty for the one that the output's extension suggests.
  std::vector<SampleRate> rates;
  bool is_strict = false;
  LoadOptions load;
  ReportOptions report;
  AgainstRequest against;
};

struct Results {
  std::vector<Verdict> verdicts;
  std::vector<std::string> files;  // That were read.

  // An input that cannot be checked becomes a verdict, so that it hides no other.
  void attempt(const std::string& name, const std::function<void()>& check) {
    const std::size_t before = verdicts.size();
    try {
      check();
    } catch (const InputError& error) {
      verdicts.resize(before);
      verdicts.push_back({input_name(name), 0, error.what()});
    }
  }
};

void verify_input(const Input& input, const Request& request, Results& results,
                  const ProgressReport& progress = {}) {
  results.files.insert(results.files.end(), input.files.begin(), input.files.end());
  const LoadOptions& load = request.load;
  const FixedRanges fixed{load.velocity.has_value(), load.pitch.has_value(), load.seed.has_value()};
  for (std::size_t i = 0; i < request.rates.size(); ++i) {
    const ProgressReport of_rate = progress_of_step(progress, i, request.rates.size());
    Verdict verdict = naming_errors(input.name, [&] {
      return verify(input.score, load.gates, request.rates[i], fixed, of_rate);
    });
    verdict.input = input.name;
    for (std::string& warning : verdict.warnings) warning.insert(0, input.name + ": ");
    verdict.warnings.insert(verdict.warnings.begin(), input.warnings.begin(), input.warnings.end());
    results.verdicts.push_back(std::move(verdict));
  }
}

Results verify_against_file(Request& request) {
  const std::vector<std::string> names = inputs_or_default(request.inputs, request.load);
  if (names.size() > 1) throw InputError("adsr verify: --against takes one INPUT");
  if (names.front() == "-" && request.against.file == "-") {
    throw InputError("adsr verify: only one of INPUT and --against can be standard input");
  }
  if (request.against.is_probe && !request.load.gates.empty())
    throw InputError("adsr verify: --probe has its own gates, so leave out --gate");
  for (const SampleRate rate : request.rates) {
    request.report.arguments += fmt::format(" --rate {}", rate.per_second());
  }
  for (const Gate& gate : request.load.gates) {
    request.report.arguments +=
        fmt::format(" --gate {}:{}", gate.start.count(), gate.duration.count());
  }
  Results results{{}, {request.against.file}};
  refuse_to_overwrite(request.output, names);
  results.attempt(names.front(), [&] {
    const Input input = load_input(names.front(), request.load);
    results.files.insert(results.files.end(), input.files.begin(), input.files.end());
    request.against.options.finds_gates =
        input.score.is_preset && request.load.gates.empty() && !request.against.is_probe;
    results.verdicts.push_back(
        verify_signal(input, request.against, request.rates, request.output));
  });
  return results;
}

Results verify_inputs(Request& request) {
  if (!request.against.file.empty()) return verify_against_file(request);
  if (!request.against.first_option.empty()) {
    throw InputError(fmt::format("adsr verify: {} needs --against", request.against.first_option));
  }
  if (request.rates.empty())
    request.rates = {SampleRate(44100), SampleRate(48000), SampleRate(96000)};
  Results results;
  if (request.inputs.empty() && !describes_input(request.load)) {
    for (const BuiltinPreset& preset : builtin_presets()) {
      verify_input(load_bytes(std::string(preset.json), std::string(preset.name), request.load),
                   request, results);
    }
    return results;
  }
  std::vector<std::string> names;
  for (const std::string& name : inputs_or_default(request.inputs, request.load)) {
    std::error_code error;
    results.attempt(name, [&] {
      const auto found =
          std::filesystem::is_directory(name, error) ? find_scores(name) : std::vector{name};
      names.insert(names.end(), found.begin(), found.end());
    });
  }
  refuse_to_overwrite(request.output, names);
  const ProgressReport progress = progress_line("verifying");
  for (std::size_t i = 0; i < names.size(); ++i) {
    const ProgressReport of_input = progress_of_step(progress, i, names.size());
    if (of_input) of_input(0);
    results.attempt(names[i], [&] {
      verify_input(load_input(names[i], request.load), request, results, of_input);
    });
  }
  return results;
}

std::string report_text(std::span<const Verdict> verdicts, const Request& request) {
  const std::string extension = request.format.empty() ? extension_of(request.output) : "";
  if (request.format == "json" || extension == ".json") return json_report(verdicts);
  if (request.format == "junit" || extension == ".xml")
    return junit_report(verdicts, request.report);
  return text_report(verdicts, request.report);
}

int report(Results results, const Request& request) {
  refuse_to_overwrite(request.output, results.files);
  const bool is_on_screen = request.output == "-" && ::isatty(STDOUT_FILENO) != 0;
  int status = kDone;
  std::set<std::string> seen;
  Warnings warnings;
  for (Verdict& verdict : results.verdicts) {
    verdict.fails_on_warnings = request.is_strict;
    std::ranges::copy_if(
        verdict.warnings, std::back_inserter(warnings),
        [&seen](const std::string& warning) { return seen.insert(warning).second; });
    if (!verdict.error.empty() && !is_on_screen) print_error(verdict.error);
    if (!verdict.ok())
      status = std::max<int>(status, verdict.error.empty() ? kCheckFailed : kBadInput);
  }
  print_warnings(warnings);
  write_file(request.output, report_text(results.verdicts, request));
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
  const auto request = std::make_shared<Request>();
  Request& asked = *request;
  Command command{"verify",
                  "Check presets, scores or another program's output against the equations",
                  "adsr verify presets/ --strict --format junit -o report.xml"};
  command.options = {
      {"INPUT", "INPUT", "Presets, scores or folders (default: the built-in presets)",
       append(asked.inputs), true},
      {"-o,--output", "FILE", "Where to write the report (default: standard output)",
       store_text_output(asked.output)},
      choice_option("--format", "FORMAT", "text, json or junit (default: by extension, or text)",
                    kFormats, [&asked](std::size_t index) { asked.format = kFormats.at(index); }),
      {"-r,--rate", "HZ", "A rate to check; repeatable (default: 44100, 48000, 96000)",
       [&asked](const std::string& text) { asked.rates.push_back(parse_rate(text)); }, true},
      {"--strict", "", "Fail on warnings too", set(asked.is_strict)},
      {"-v,--verbose", "", "Show the table of every case", set(asked.report.is_verbose)}};
  add_general_options(command);
  const std::size_t first_shaping = command.options.size();
  add_against_options(command, asked.against);
  add_input_options(command, asked.load);
  record_arguments(command, first_shaping, asked.report.arguments);
  command.run = [request] { return report(verify_inputs(*request), *request); };
  return command;
}

}  // namespace adsr::cli
