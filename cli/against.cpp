#include "cli/against.h"

#include <array>

#include "adsr/core/text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/comparison_chart.h"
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

}  // namespace

void add_against_options(Command& command, AgainstRequest& request) {
  Tolerances& tolerances = request.options.tolerances;
  std::vector<Option> options{
      {"--time-tolerance", "TIME",
       "Such as 1ms, 4frames, 2periods or 0.5%; of several, the largest",
       [&tolerances](const std::string& text) {
         parse_time_tolerance(text, tolerances.time ? *tolerances.time : tolerances.time.emplace());
       },
       true},
      {"--level-tolerance", "LEVEL", "0 to 1 (default 0.001, or 0.02 for a tone)",
       [&tolerances](const std::string& text) {
         tolerances.level = parse_quantity(text, quantity::kLevel);
       }},
      {"--plot", "FILE", "Draw the signal and the expected curve as SVG", store(request.plot)},
      role_option(request.options.role)};
  for (Option& option : signal_options(request.signal)) options.push_back(std::move(option));
  for (Option& option : options) {
    option.take = [&request, original = option](const std::string& value) {
      original.take(value);
      if (request.first_option.empty()) request.first_option = original.long_name();
    };
  }
  options.insert(options.begin(),
                 {"--against", "FILE", "A control signal or a tone, as CSV or audio, or -",
                  store(request.file)});
  command.add("Checking another program's output", std::move(options));
}

Verdict verify_signal(const Input& input, AgainstRequest request, std::span<const SampleRate> rates,
                      const std::string& report) {
  if (rates.size() > 1) throw InputError("adsr verify: a signal has one rate, so give --rate once");
  std::vector<std::string> files = input.files;
  files.push_back(request.file);
  refuse_to_overwrite(report, files);
  check_plot_name(request.plot, report, files);
  naming_errors(input.name, [&] { require_one_voice(input.score, request.options.role); });

  if (!rates.empty()) request.signal.file.rate = rates.front().per_second();
  request.signal.file.usual_rate = input.score.rate.per_second();
  Warnings warnings = input.warnings;
  const std::string name = input_name(request.file);
  const Signal signal = read_signal(request.file, request.signal.file, warnings);
  Comparison comparison = naming_errors(name, [&] {
    return verify_against(input.score, level::Follower(signal, request.signal.kind),
                          request.options);
  });
  Verdict& verdict = comparison.verdict;
  verdict.input = input.name;
  if (verdict.alignment) verdict.alignment->file = name;
  for (std::string& warning : verdict.warnings) warning.insert(0, name + ": ");
  verdict.warnings.insert(verdict.warnings.begin(), warnings.begin(), warnings.end());
  if (!request.plot.empty()) write_file(request.plot, draw_svg(comparison_as_chart(comparison)));
  return std::move(verdict);
}

}  // namespace adsr::cli
