#include <unistd.h>

#include <memory>

#include "adsr/io/csv/curve_writer.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct Request {
  std::vector<std::string> inputs;
  std::string output = "-";
  Role role = Role::amplitude;
  TimeWindow window;
  LoadOptions load;
};

int run(Request& request) {
  const std::string name = inputs_or_default(request.inputs, request.load).front();
  const Input input = load_for_output(name, request.load, request.output);
  check_window(request.window, input);
  const bool is_on_screen = request.output == "-" && ::isatty(STDOUT_FILENO) != 0;
  naming_errors(input.name, [&] {
    const Plan plan(input.score, request.window.end);
    write_curve(plan, request.role, request.window, request.output,
                is_on_screen ? ProgressReport() : progress_line(input.name));
  });
  return kDone;
}

}  // namespace

Command curve_command() {
  const auto request = std::make_shared<Request>();
  Command command{"curve", "Write envelopes as CSV: frame,time,voice,gate,stage,level",
                  "adsr curve pad --gate 0:2 -o pad.csv"};
  command.options = {{"INPUT", "INPUT", "A score, MIDI or preset file, a built-in preset, or -",
                      append(request->inputs)},
                     output_option(request->output),
                     rate_option(request->load),
                     role_option(request->role)};
  command.options.push_back(instrument_option(request->load));
  command.add("Options", window_options(request->window));
  add_general_options(command);
  add_input_options(command, request->load);
  command.run = [request] { return run(*request); };
  return command;
}

}  // namespace adsr::cli
