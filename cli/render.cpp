#include "adsr/render/render.h"

#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/quantity.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

namespace fs = std::filesystem;

struct Request {
  std::vector<std::string> inputs;
  std::string output;
  std::string folder;
  LoadOptions load;
  RenderSettings settings;
  AudioOptions audio;
};

// One for each input. All are checked before any is written.
std::vector<std::string> outputs_in_folder(const Request& request) {
  const std::string_view extension =
      kFormatNames.at(static_cast<std::size_t>(request.audio.format.value_or(AudioFormat::wav)));
  std::vector<std::string> outputs;
  std::map<std::string, std::string> inputs_by_output;
  for (const std::string& input : request.inputs) {
    const std::string stem = input == "-" ? "stdin" : fs::path(input).stem().string();
    const std::string output = fs::path(request.folder) / fmt::format("{}.{}", stem, extension);
    const auto [earlier, is_new] = inputs_by_output.emplace(output, input);
    if (!is_new) {
      throw InputError(
          fmt::format("{} and {} would both be written to {}", earlier->second, input, output));
    }
    refuse_to_overwrite(output, request.inputs);
    outputs.push_back(output);
  }
  std::error_code error;
  fs::create_directories(request.folder, error);
  if (error)
    throw OutputError(
        fmt::format("{}: cannot make the folder: {}", request.folder, error.message()));
  return outputs;
}

int render_one(const Request& request, const std::string& name, const std::string& output) {
  Input input = load_for_output(name, request.load, output);
  AudioOptions audio = request.audio;
  audio.seed = input.score.seed;
  Warnings warnings;
  const AudioSource source = naming_errors(
      input.name, [&] { return render(std::move(input.score), request.settings, warnings); });
  for (std::string& warning : warnings) warning.insert(0, input.name + ": ");
  write_audio(source, output, audio, warnings, progress_line(output));
  print_warnings(warnings);
  return kDone;
}

int run(Request& request) {
  request.inputs = inputs_or_default(request.inputs, request.load);
  if (request.output.empty() == request.folder.empty()) {
    throw InputError(
        "adsr render: give either -o FILE (- for standard output) or --out-dir FOLDER");
  }
  if (request.folder.empty()) {
    if (request.inputs.size() > 1)
      throw InputError("adsr render: several inputs need --out-dir, not -o");
    return render_one(request, request.inputs[0], request.output);
  }
  const std::vector<std::string> outputs = outputs_in_folder(request);
  int status = kDone;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    status = std::max(status, reporting_errors([&] {
                        return render_one(request, request.inputs[i], outputs[i]);
                      }));
  }
  return status;
}

}  // namespace

Command render_command() {
  const auto request = std::make_shared<Request>();
  RenderSettings& settings = request->settings;
  Command command{"render", "Render a score, a MIDI file or a preset to audio",
                  "adsr render brass --pitch C3 --gate 0:1 --gate 1.1:0.5 -o brass.wav"};
  command.options = {
      {"INPUT", "INPUT", "A score, MIDI or preset file, a built-in preset, or -",
       append(request->inputs), true},
      {"-o,--output", "FILE", "The file to write, or - for standard output",
       store(request->output)},
      {"--out-dir", "FOLDER", "Write each INPUT here, under its own name", store(request->folder)},
      rate_option(request->load),
      {"--channels", "N", "1 or 2 (default: 2 only where something is panned)",
       [&settings](const std::string& text) {
         settings.channels = static_cast<int>(parse_whole(text, 1, 2));
       }},
      {"--length", "TIME", "Cut or pad the output to this length",
       [&settings](const std::string& text) {
         settings.length = Seconds(parse_quantity(text, quantity::kTime));
       }}};
  add_general_options(command);
  add_audio_options(command, request->audio);
  add_input_options(command, request->load);
  command.run = [request] { return run(*request); };
  return command;
}

}  // namespace adsr::cli
