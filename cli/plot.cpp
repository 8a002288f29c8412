#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/plot/envelope_chart.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct Request {
  std::vector<std::string> inputs;
  std::string output;
  bool in_decibels = false;
  Role role = Role::amplitude;
  LoadOptions load;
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

int run(Request& request) {
  const std::string extension = extension_of(request.output);
  if (!extension.empty() && extension != ".svg") {
    throw InputError(request.output + ": a plot is written as SVG, so name the file .svg");
  }
  const std::string output = request.output.empty() ? "-" : request.output;
  std::vector<Input> inputs;
  for (const std::string& name : inputs_or_default(request.inputs, request.load)) {
    inputs.push_back(load_for_output(name, request.load, output));
  }
  Chart chart = chart_envelopes(inputs, request.role);
  chart.in_decibels = request.in_decibels;
  const bool use_colour = ::isatty(STDOUT_FILENO) != 0 && environment("NO_COLOR").empty() &&
                          environment("TERM") != "dumb";
  write_file(output, request.output.empty() ? draw_text(chart, terminal_columns(), use_colour)
                                            : draw_svg(chart));
  return kDone;
}

}  // namespace

Command plot_command() {
  const auto request = std::make_shared<Request>();
  Command command{"plot", "Draw envelopes with their gates and stages, in the terminal or as SVG",
                  "adsr plot piano pad --gate 0:1.5 -o compare.svg"};
  command.options = {
      {"INPUT", "INPUT", "Scores, MIDI or preset files, or built-in presets, to overlay",
       append(request->inputs), true},
      {"-o,--output", "FILE", "Write SVG here; - is standard output", store(request->output)},
      {"--db", "", "Show the level in decibels", set(request->in_decibels)},
      rate_option(request->load),
      role_option(request->role)};
  add_general_options(command);
  add_input_options(command, request->load);
  command.run = [request] { return run(*request); };
  return command;
}

}  // namespace adsr::cli
