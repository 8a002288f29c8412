#include <memory>

#include "adsr/io/score/score_writer.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct ImportRequest {
  std::string file;
  std::string output = "-";
  LoadOptions load;
};

int run_import(const ImportRequest& request) {
  if (request.file.empty())
    throw InputError(
        "adsr import: give a FILE: a score, a table of notes, or a MIDI or Tone.js file");
  const Input input = load_for_output(request.file, request.load, request.output);
  if (input.score.is_preset)
    throw InputError(input.name + ": this is a preset, which has no notes to import");
  write_score(input.score, input.is_performance, request.output);
  return kDone;
}

}  // namespace

Command import_command() {
  const auto request = std::make_shared<ImportRequest>();
  Command command{"import", "Write a MIDI file or a score as JSON, with plain notes in seconds",
                  "adsr import song.mid --midi-channel 1-9 -o song.json"};
  command.options = {
      {"FILE", "FILE",
       "A MIDI file, Tone.js Midi JSON, a score, a table of notes, or - for standard input",
       store(request->file)},
      output_option(request->output)};
  add_general_options(command);
  add_track_options(command, request->load.selection);
  add_table_options(command, request->load.table);
  command.run = [request] { return run_import(*request); };
  return command;
}

}  // namespace adsr::cli
