#include <memory>

#include "adsr/io/audio/audio_reader.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/render/shaped_recording.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct ApplyRequest {
  std::string recording;
  std::vector<std::string> inputs;
  std::string output;
  LoadOptions load;
  AudioOptions audio;
};

int run_apply(ApplyRequest& request) {
  if (request.recording.empty() || request.output.empty()) {
    throw InputError("adsr apply: give AUDIO, INPUT and -o FILE; see --help");
  }
  const std::string name = inputs_or_default(request.inputs, request.load).front();
  if (name == "-" && request.recording == "-") {
    throw InputError("adsr apply: only one of AUDIO and INPUT can be standard input");
  }
  refuse_to_overwrite(request.output, {&request.recording, 1});
  Input input = load_for_output(name, request.load, request.output);
  const Descriptor file = open_seekable_input(request.recording);
  std::optional<AudioReader> recording = AudioReader::open(file, input_name(request.recording));
  if (!recording)
    throw InputError(input_name(request.recording) + ": not an audio file of a known format");

  AudioOptions& audio = request.audio;
  audio.seed = input.score.seed;
  const bool can_stay_float =
      format_for(request.output, audio) != AudioFormat::flac && !audio.dither;
  if (!audio.encoding && recording->resolution() == 0 && can_stay_float)
    audio.encoding = Encoding::float32;
  const Recording dry{recording->rate(), recording->channels(), recording->frames(),
                      [&] { recording->rewind(); },
                      [&](std::span<float> samples) { recording->read(samples); }};
  AudioSource shaped =
      naming_errors(input.name, [&] { return shape_recording(dry, std::move(input.score)); });
  shaped.speakers = recording->speakers();
  Warnings warnings;
  write_audio(shaped, request.output, audio, warnings, progress_line(request.output));
  print_warnings(warnings);
  return kDone;
}

}  // namespace

Command apply_command() {
  const auto request = std::make_shared<ApplyRequest>();
  Command command{"apply", "Multiply a recording by an envelope",
                  "adsr apply take.wav pad --gate 0.5:2 -o shaped.wav"};
  command.options = {
      {"AUDIO", "FILE", "The recording; the output has its length, rate and channels",
       store(request->recording)},
      {"INPUT", "INPUT", "A preset file, a built-in preset, or a score", append(request->inputs)},
      {"-o,--output", "FILE", "The file to write, or - for standard output",
       store(request->output)}};
  add_general_options(command);
  add_audio_options(command, request->audio);
  add_input_options(command, request->load);
  command.run = [request] { return run_apply(*request); };
  return command;
}

}  // namespace adsr::cli
