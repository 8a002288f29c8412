#include <fmt/format.h>

#include <filesystem>
#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/quantity.h"
#include "adsr/render/render.h"
#include "cli/console.h"
#include "cli/options.h"
#include "cli/output_folder.h"

namespace adsr::cli {
namespace {

namespace fs = std::filesystem;

struct RenderRequest {
  std::vector<std::string> inputs;
  std::string output;
  std::string folder;
  std::string stems;
  TimeWindow window;
  bool trims = false;
  LoadOptions load;
  RenderSettings settings;
  AudioOptions audio;
};

std::string_view extension_for(const RenderRequest& request) {
  return kFormatNames.at(static_cast<std::size_t>(request.audio.format.value_or(AudioFormat::wav)));
}

std::string base_name(const std::string& input) {
  return input == "-" ? "stdin" : fs::path(input).stem().string();
}

// One for each input. All are checked before any is written.
std::vector<std::string> outputs_in(OutputFolder& folder, const RenderRequest& request) {
  std::vector<std::string> outputs;
  for (const std::string& input : request.inputs) {
    outputs.push_back(folder.claim(base_name(input), extension_for(request), input));
    refuse_to_overwrite(outputs.back(), request.inputs);
  }
  return outputs;
}

void add_stems(std::vector<AudioOutput>& parts, OutputFolder& folder, const Rendering& rendering,
               FrameRange frames, const RenderRequest& request) {
  const Score& score = rendering.score();
  for (std::size_t i = 0; i < score.instruments.size(); ++i) {
    if (score.instruments[i].is_left_out) continue;
    const bool is_named_by_file = score.is_preset || request.load.preset;
    const std::string name = is_named_by_file
                                 ? base_name(request.load.preset.value_or(request.inputs.front()))
                                 : score.instruments[i].name;
    parts.push_back(
        {rendering.stem(i, frames), folder.claim(safe_file_name(name), extension_for(request),
                                                 "the instrument " + in_quotes(name))});
  }
  if (parts.empty())
    throw InputError(request.inputs.front() + ": it has no instruments to make stems of");
}

// What sets the gain of the files, if that is not simply the one that is written.
std::optional<AudioSource> whole_for(const Rendering& rendering, const RenderRequest& request) {
  const bool is_chosen = !request.load.instruments.empty() && !request.audio.normalize_db;
  if (is_chosen) return rendering.whole();
  if (request.window.is_whole() && request.stems.empty()) return std::nullopt;
  return rendering.chosen({0, kLastFrame});
}

int render_one(const RenderRequest& request, const std::string& name, const std::string& output) {
  Input input = load_for_output(name, request.load, output);
  check_window(request.window, input, request.settings.length);
  AudioOptions audio = request.audio;
  audio.seed = input.score.seed;
  Warnings warnings;
  const Rendering rendering = naming_errors(
      input.name, [&] { return Rendering(std::move(input.score), request.settings, warnings); });
  for (std::string& warning : warnings) warning.insert(0, input.name + ": ");
  FrameRange frames = request.window.frames(rendering.score().rate);
  if (request.trims) {
    frames.end = end_of_audio(rendering.chosen(frames));
    if (frames.empty()) warnings.push_back(input.name + ": it is silent, so --trim leaves nothing");
  }
  std::vector<AudioOutput> parts;
  if (!output.empty()) parts.push_back({rendering.chosen(frames), output});
  std::optional<OutputFolder> folder;
  if (!request.stems.empty()) {
    folder.emplace(request.stems);
    if (!output.empty()) folder->claim_path(output, "the mix");
    add_stems(parts, *folder, rendering, frames, request);
    for (const AudioOutput& part : parts) refuse_to_overwrite(part.path, input.files);
    folder->make();
  }
  write_audio_parts(parts, whole_for(rendering, request), audio, warnings,
                    progress_line(output.empty() ? request.stems : output));
  print_warnings(warnings);
  return kDone;
}

int run_render(RenderRequest& request) {
  request.inputs = inputs_or_default(request.inputs, request.load);
  if (!request.stems.empty() && (request.inputs.size() > 1 || !request.folder.empty()))
    throw InputError("adsr render: --stems takes one INPUT, and no --out-dir; -o adds the mix");
  if (request.stems.empty() && request.output.empty() == request.folder.empty()) {
    throw InputError(
        "adsr render: give either -o FILE (- for standard output) or --out-dir FOLDER, or else "
        "--stems FOLDER");
  }
  if (request.folder.empty()) {
    if (request.inputs.size() > 1)
      throw InputError("adsr render: several inputs need --out-dir, not -o");
    return render_one(request, request.inputs[0], request.output);
  }
  OutputFolder folder(request.folder);
  const std::vector<std::string> outputs = outputs_in(folder, request);
  folder.make();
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
  const auto request = std::make_shared<RenderRequest>();
  RenderSettings& settings = request->settings;
  Command command{"render", "Render a score, a MIDI file or a preset to audio",
                  "adsr render brass --pitch C3 --gate 0:1 --gate 1.1:0.5 -o brass.wav"};
  command.options = {
      {"INPUT", "INPUT", "A score, MIDI or preset file, a built-in preset, or - for standard input",
       append(request->inputs), true},
      {"-o,--output", "FILE", "The file to write, or - for standard output",
       store(request->output)},
      {"--out-dir", "FOLDER", "Render each INPUT to a file of its own in this folder",
       store(request->folder)},
      rate_option(request->load),
      {"--channels", "N", "1 or 2 (default: 2 if anything is panned, otherwise 1)",
       [&settings](const std::string& text) {
         settings.channels = static_cast<int>(parse_whole(text, 1, 2));
       }},
      {"--length", "TIME", "Cut the render to this length, or pad it with silence",
       [&settings](const std::string& text) {
         settings.length = Seconds(parse_quantity(text, quantity::kTime));
       }}};
  add_general_options(command);
  command.add("Stems and excerpts",
              {{"--stems", "FOLDER", "Write a file for each instrument into this folder",
                store(request->stems)},
               instrument_option(request->load),
               {"--trim", "", "Leave out the silence at the end", set(request->trims)}});
  command.add("Stems and excerpts", window_options(request->window));
  add_audio_options(command, request->audio);
  add_input_options(command, request->load);
  command.run = [request] { return run_render(*request); };
  return command;
}

}  // namespace adsr::cli
