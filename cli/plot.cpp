#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <memory>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/plot/dialect_chart.h"
#include "adsr/io/plot/envelope_chart.h"
#include "adsr/io/plot/score_chart.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct Request {
  std::vector<std::string> inputs;
  std::string output;
  bool in_decibels = false;
  TimeWindow window;
  Role role = Role::amplitude;
  LoadOptions load;
  std::vector<Dialect> dialects;
};

std::string_view environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::size_t terminal_columns() {
  constexpr double kMostColumns = 1000;
  winsize size{};
  const bool is_known = ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const double columns = parse_number(environment("COLUMNS")).value_or(is_known ? size.ws_col : 80);
  return static_cast<std::size_t>(std::clamp(columns, 1.0, is_known ? size.ws_col : kMostColumns));
}

bool uses_colour() {
  return ::isatty(STDOUT_FILENO) != 0 && environment("NO_COLOR").empty() &&
         environment("TERM") != "dumb";
}

std::string draw(std::vector<Chart> charts, const Request& request) {
  for (Chart& chart : charts) chart.in_decibels = request.in_decibels;
  if (!request.output.empty()) return draw_svg(charts);
  std::string text;
  for (const Chart& chart : charts) {
    if (!text.empty()) text += '\n';
    text += draw_text(chart, terminal_columns(), uses_colour());
  }
  return text;
}

std::vector<Input> load_in_each_dialect(const std::string& name, const Request& request,
                                        const std::string& output) {
  std::vector<LoadOptions> variants(request.dialects.size(), request.load);
  for (std::size_t i = 0; i < variants.size(); ++i) variants[i].changes.like = request.dialects[i];
  std::vector<Input> inputs = load_each(name, variants);
  Warnings warnings;
  for (Input& input : inputs) {
    refuse_to_overwrite(output, input.files);
    std::erase_if(input.warnings, [&](const std::string& warning) {
      return std::ranges::count(warnings, warning) > 0;
    });
    warnings.insert(warnings.end(), input.warnings.begin(), input.warnings.end());
  }
  print_warnings(warnings);
  return inputs;
}

std::string draw_inputs(std::span<const std::string> names, const Request& request,
                        const std::string& output) {
  std::vector<Input> inputs;
  inputs.reserve(names.size());
  for (const std::string& name : names) {
    check_window(request.window, inputs.emplace_back(load_for_output(name, request.load, output)));
  }
  if (std::ranges::all_of(inputs, [](const Input& input) { return input.score.is_preset; })) {
    return draw({chart_envelopes(inputs, request.role, request.window)}, request);
  }
  LaneChart chart = chart_scores(inputs, request.role, request.window);
  chart.in_decibels = request.in_decibels;
  return request.output.empty() ? draw_text(chart, terminal_columns(), uses_colour())
                                : draw_svg(chart);
}

std::string draw_dialects(std::span<const std::string> names, const Request& request,
                          const std::string& output) {
  if (request.role != Role::amplitude) {
    throw InputError(
        "adsr plot: --like changes the amplitude envelope, so only that has an overlay of "
        "dialects");
  }
  std::vector<Chart> charts;
  for (const std::string& name : names) {
    const DialectView view{.needs_gate = request.load.gates.empty(),
                           .in_decibels = request.in_decibels,
                           .window = request.window};
    std::vector<Input> inputs = load_in_each_dialect(name, request, output);
    check_window(request.window, inputs.front());
    std::ranges::move(chart_dialects(std::move(inputs), view), std::back_inserter(charts));
  }
  return draw(std::move(charts), request);
}

int run(Request& request) {
  const std::string extension = extension_of(request.output);
  if (!extension.empty() && extension != ".svg") {
    throw InputError(request.output + ": a plot is written as SVG, so name the file .svg");
  }
  const std::string output = request.output.empty() ? "-" : request.output;
  const std::vector<std::string> names = inputs_or_default(request.inputs, request.load);
  write_file(output, request.dialects.size() < 2 ? draw_inputs(names, request, output)
                                                 : draw_dialects(names, request, output));
  return kDone;
}

}  // namespace

Command plot_command() {
  const auto request = std::make_shared<Request>();
  Command command{"plot", "Draw envelopes with their gates and stages, in the terminal or as SVG",
                  "adsr plot piano pad --gate 0:1.5 -o compare.svg"};
  command.options = {
      {"INPUT", "INPUT", "Presets to overlay, or scores or MIDI files for a lane per instrument",
       append(request->inputs), true},
      {"-o,--output", "FILE", "Write SVG here; - is standard output", store(request->output)},
      {"--db", "", "Show the level in decibels", set(request->in_decibels)},
      rate_option(request->load),
      role_option(request->role)};
  command.options.push_back(instrument_option(request->load));
  command.add("Options", window_options(request->window));
  add_general_options(command);
  add_input_options(command, request->load, &request->dialects);
  command.run = [request] { return run(*request); };
  return command;
}

}  // namespace adsr::cli
