#include "cli/against.h"

#include <array>

#include "adsr/analysis/rules/rules.h"
#include "adsr/core/text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/verify_report.h"
#include "adsr/io/score/quantity.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

void parse_time_tolerance(const std::string& text, TimeTolerance& tolerance) {
  struct Unit {
    std::string_view name;
    double TimeTolerance::*member;
    double factor;
  };
  constexpr std::array kUnits{
      Unit{"%", &TimeTolerance::share, 0.01}, Unit{"frames", &TimeTolerance::frames, 1},
      Unit{"frame", &TimeTolerance::frames, 1}, Unit{"periods", &TimeTolerance::periods, 1},
      Unit{"period", &TimeTolerance::periods, 1}};
  const std::string value = lower(trim(text));
  for (const Unit& unit : kUnits) {
    if (!value.ends_with(unit.name)) continue;
    const std::string number = value.substr(0, value.size() - unit.name.size());
    tolerance.*unit.member = unit.factor * parse_quantity(number, {Quantity::Unit::none, 0, 1e12});
    return;
  }
  tolerance.seconds = parse_quantity(text, quantity::kTime);
}

// A refusal names the column too, since the wrong one is a likely cause.
SignalCheck check_signal(const Score& score, const Signal& signal, const std::string& name,
                         const AgainstOptions& options) {
  try {
    return verify_against(score, signal, options);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what() +
                     (signal.column.empty() ? "" : " (read from " + signal.column + ")"));
  }
}

}  // namespace

void add_against_options(Command& command, AgainstRequest& request) {
  AgainstOptions& asked = request.options;
  std::vector<Option> options{
      {"--probe", "", "The recording plays the notes that adsr probe wrote for this preset",
       set(request.is_probe)},
      {"--poly", "", "With --probe: the synth gives each note a voice of its own",
       set(asked.is_poly)},
      {"--time-tolerance", "TIME",
       "The timing error to allow, such as 1ms, 4frames, 2periods or 0.5%; if repeated, the "
       "largest counts",
       [&time = asked.time_tolerance](const std::string& text) {
         parse_time_tolerance(text, time ? *time : time.emplace());
       },
       true},
      {"--level-tolerance", "LEVEL",
       "The level error to allow, 0 to 1 (default 0.001, or 0.02 for a tone)",
       [&asked](const std::string& text) {
         asked.level_tolerance = parse_quantity(text, quantity::kLevel);
       }},
      {"--absolute", "", "Require the signal to begin at time 0 and to run from 0 to 1",
       set(asked.is_absolute)},
      {"--block", "N", "Allow for a program that updates its level only every N frames",
       [&asked](const std::string& text) { asked.block = parse_whole(text, 1, kLongestBlock); }},
      {"--plot", "FILE", "Draw the signal, the allowed band and the fault as SVG",
       store(request.plot)},
      role_option(request.options.role)};
  for (Option& option : signal_options(request.signal)) options.push_back(std::move(option));
  for (Option& option : options) {
    option.take = [&request, original = option](const std::string& value) {
      original.take(value);
      if (request.first_option.empty()) request.first_option = original.long_name();
    };
  }
  options.insert(
      options.begin(),
      {"--against", "FILE",
       "A recording of a tone or of the bare envelope, as audio or CSV; - is standard input",
       store(request.file)});
  command.add("Checking another program's output", std::move(options));
}

InputReport verify_signal(Input input, AgainstRequest request, std::span<const SampleRate> rates,
                          RuleSet allowed, const std::string& report) {
  if (rates.size() > 1) throw InputError("adsr verify: a signal has one rate, so give --rate once");
  std::vector<std::string> files = input.files;
  files.push_back(request.file);
  refuse_to_overwrite(report, files);
  check_plot_name(request.plot, report, files);
  naming_errors(input.name, [&] {
    if (request.is_probe) {
      probe::ProbeScore made = probe::probe_score(input.score, request.options.role);
      input.score = std::move(made.score);
      request.options.probe = std::move(made.probe);
    }
    require_one_voice(input.score, request.options.role);
  });

  if (!rates.empty()) request.signal.file.rate = rates.front().per_second();
  request.signal.file.usual_rate = input.score.rate.per_second();
  Warnings warnings = input.warnings;

  const std::string name = input_name(request.file);
  const Signal signal = read_signal(request.file, request.signal.file, warnings);
  request.options.kind = request.signal.kind;
  SignalCheck check = check_signal(input.score, signal, name, request.options);
  Verdict& verdict = check.verdict;
  verdict.input = input.name;
  if (verdict.alignment) {
    verdict.alignment->file = name;
    verdict.alignment->column = signal.column;
  }
  verdict.reader_warnings = std::move(warnings);
  if (!request.plot.empty()) write_file(request.plot, draw_svg(comparison_as_charts(check)));
  return {input.name, {verdict}, find_unjudged(input.score, verdict, allowed)};
}

}  // namespace adsr::cli
