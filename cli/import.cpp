#include <memory>

#include "adsr/io/midi/import_writer.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct Request {
  std::string file;
  std::string output = "-";
  LoadOptions load;
};

int run(const Request& request) {
  if (request.file.empty()) throw InputError("adsr import: give a MIDI or Tone.js FILE");
  const Input input = load_for_output(request.file, request.load, request.output);
  if (!input.is_performance) throw InputError(input.name + ": not a MIDI or Tone.js file");
  write_imported_score(input.score, request.output);
  return kDone;
}

}  // namespace

Command import_command() {
  const auto request = std::make_shared<Request>();
  Command command{"import", "Write a MIDI or Tone.js file as an editable JSON score",
                  "adsr import song.mid --midi-channel 1-9 -o song.json"};
  command.options = {
      {"FILE", "FILE", "A Standard MIDI File, Tone.js Midi JSON, or -", store(request->file)},
      output_option(request->output)};
  add_general_options(command);
  add_track_options(command, request->load.selection);
  command.run = [request] { return run(*request); };
  return command;
}

}  // namespace adsr::cli
