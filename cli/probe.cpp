#include <fmt/format.h>

#include <memory>
#include <optional>

#include "adsr/analysis/probe/probe.h"
#include "adsr/core/text.h"
#include "adsr/io/probe/probe_writer.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct ProbeRequest {
  std::vector<std::string> inputs;
  std::string output = "-";
  std::optional<ProbeFormat> format;
  Role role = Role::amplitude;
  LoadOptions load;
};

int run_probe(ProbeRequest& request) {
  const ProbeFormat format = request.format ? *request.format : probe_format_for(request.output);
  const std::string name = inputs_or_default(request.inputs, request.load).front();
  const Input input = load_for_output(name, request.load, request.output);
  naming_errors(input.name, [&] {
    const probe::ProbeScore made = probe::probe_score(input.score, request.role);
    write_probe(made, format, request.output);
    print_note(fmt::format(
        "{}: {} in {}; record them, and give verify the same options with --probe --against FILE",
        input.name, counted(made.probe.cases.size(), "case"), readable(made.probe.end)));
  });
  return kDone;
}

}  // namespace

Command probe_command() {
  const auto request = std::make_shared<ProbeRequest>();
  ProbeRequest& asked = *request;
  Command command{"probe",
                  "Write test notes for another synth to play, which verify --probe then checks",
                  "adsr probe pad -o probe.mid"};
  command.options = {
      {"INPUT", "PRESET", "A preset file, a built-in preset, or - for standard input",
       append(asked.inputs)},
      {"-o,--output", "FILE", "The file to write (default: standard output)", store(asked.output)},
      choice_option(
          "--format", "FORMAT",
          "json, midi, or a gate signal as wav or csv (default: by extension)", kProbeFormatNames,
          [&asked](std::size_t index) { asked.format = static_cast<ProbeFormat>(index); }),
      rate_option(asked.load),
      role_option(asked.role)};
  add_general_options(command);
  add_preset_options(command, asked.load);
  std::erase_if(command.options, [](const Option& option) { return option.names == "--gate"; });
  command.run = [request] { return run_probe(*request); };
  return command;
}

}  // namespace adsr::cli
