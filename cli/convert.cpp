#include <fmt/format.h>

#include <memory>
#include <optional>

#include "adsr/analysis/convert/convert.h"
#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/dialect_report.h"
#include "adsr/io/score/preset_writer.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct ConvertRequest {
  std::vector<std::string> inputs;
  std::string output = "-";
  std::optional<Dialect> target;
  LoadOptions load;
};

int run_convert(ConvertRequest& request) {
  if (!request.target) throw InputError("adsr convert: give --to NAME; see adsr dialects");
  const std::string name = inputs_or_default(request.inputs, request.load).front();
  const Input input = load_for_output(name, request.load, request.output);
  if (!input.score.is_preset) throw InputError(input.name + ": this is a score, not a preset");
  const convert::Conversion conversion = naming_errors(input.name, [&] {
    return convert::convert(input.score, request.load.gates, *request.target);
  });
  write_file(request.output, preset_as_json(conversion.instrument));
  print_note(fmt::format("{}: {}", input.name, distance_text(conversion.gap)));
  Warnings warnings = conversion_warnings(conversion);
  for (std::string& warning : warnings) warning.insert(0, input.name + ": ");
  print_warnings(warnings);
  return kDone;
}

}  // namespace

Command convert_command() {
  const auto request = std::make_shared<ConvertRequest>();
  Command command{"convert",
                  "Find the settings with which another program comes closest to a preset",
                  "adsr convert --like juce --attack 0.05 --decay 0.2 --to supercollider"};
  command.options = {
      {"INPUT", "PRESET", "A preset file, a built-in preset, or - for standard input",
       append(request->inputs)},
      dialect_option("--to", "The program to find settings for; adsr dialects lists them",
                     request->target),
      output_option(request->output)};
  add_general_options(command);
  add_preset_options(command, request->load);
  command.run = [request] { return run_convert(*request); };
  return command;
}

}  // namespace adsr::cli
