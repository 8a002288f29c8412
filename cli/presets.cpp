#include <fmt/format.h>

#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/builtin_presets.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct PresetsRequest {
  std::string name;
  std::string output = "-";
};

std::string listing() {
  std::string text;
  for (const BuiltinPreset& preset : builtin_presets()) {
    const Input input = load_bytes(std::string(preset.json), std::string(preset.name), {});
    text += fmt::format("{:<14}{}\n", preset.name, input.score.instruments.front().description);
  }
  return text;
}

int run_presets(const PresetsRequest& request) {
  const BuiltinPreset* const preset = find_builtin(request.name);
  if (preset == nullptr && !request.name.empty()) {
    throw InputError(fmt::format("{} is not a built-in preset; {}", in_quotes(request.name),
                                 suggest(request.name, builtin_names())));
  }
  write_file(request.output, preset != nullptr ? std::string(preset->json) : listing());
  return kDone;
}

}  // namespace

Command presets_command() {
  const auto request = std::make_shared<PresetsRequest>();
  Command command{"presets", "List the built-in presets, or print one as JSON",
                  "adsr presets pad -o my-pad.json"};
  command.options = {{"NAME", "PRESET", "The preset to print", store(request->name)},
                     output_option(request->output)};
  add_general_options(command);
  command.run = [request] { return run_presets(*request); };
  return command;
}

}  // namespace adsr::cli
