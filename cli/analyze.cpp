#include "adsr/analysis/fit/analyze.h"

#include <fmt/core.h>

#include <filesystem>
#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/report/analysis_report.h"
#include "adsr/io/score/quantity.h"
#include "cli/console.h"
#include "cli/options.h"
#include "cli/signal_options.h"

namespace adsr::cli {
namespace {

constexpr std::array<std::string_view, 2> kFormats{"text", "json"};

struct Request {
  std::string file;
  std::string preset;
  std::string plot;
  std::optional<std::size_t> note;
  bool as_json = false;
  SignalRequest signal;
};

void check_outputs(const Request& request) {
  if (request.note && request.preset.empty()) {
    throw InputError("adsr analyze: --note picks the note for a preset, so it needs -o");
  }
  if (!request.preset.empty()) refuse_to_overwrite(request.preset, {&request.file, 1});
  check_plot_name(request.plot, request.preset, {&request.file, 1});
}

void write_preset(const Request& request, const Analysis& analysis, const std::string& name) {
  const std::size_t count = analysis.notes.size();
  if (request.note > count) {
    throw InputError(fmt::format("{}: --note asks for note {}, but it has {}", name,
                                 request.note.value_or(0), counted(count, "note")));
  }
  const NoteFinding& note =
      request.note ? analysis.notes[*request.note - 1] : clearest_note(analysis);
  write_file(request.preset, note_as_preset(note, std::filesystem::path(name).filename().string()));
  if (count == 1 || request.note) return;
  Warnings remark{fmt::format("{}: the preset is of note {} of {}; --note picks another", name,
                              &note - analysis.notes.data() + 1, count)};
  print_warnings(remark);
}

int run(const Request& request) {
  if (request.file.empty()) throw InputError("adsr analyze: give a CSV or audio FILE; see --help");
  check_outputs(request);
  const std::string name = input_name(request.file);
  Warnings warnings;
  const Signal signal = read_signal(request.file, request.signal.file, warnings);
  print_warnings(warnings);
  const Analysis analysis =
      naming_errors(name, [&] { return analyze(signal, request.signal.kind); });
  if (!request.preset.empty()) write_preset(request, analysis, name);
  if (!request.plot.empty()) write_file(request.plot, draw_svg(analysis_as_chart(analysis, name)));
  if (request.preset != "-" && request.plot != "-") {
    write_file("-", (request.as_json ? analysis_as_json : analysis_as_text)(analysis, name));
  }
  return kDone;
}

}  // namespace

Command analyze_command() {
  const auto shared = std::make_shared<Request>();
  Request& request = *shared;
  Command command{"analyze", "Recover the envelope of each note in a CSV or audio file",
                  "adsr analyze take.wav -o measured.json --plot fit.svg"};
  command.options = {
      {"FILE", "FILE", "A control signal or a tone, as CSV or audio, or -", store(request.file)},
      choice_option(
          "--format", "FORMAT", "Of the report: text (default) or json", kFormats,
          [&request](std::size_t index) { request.as_json = kFormats.at(index) == "json"; }),
      {"-o,--output", "FILE", "Also write a preset; - writes it in place of the report",
       store(request.preset)},
      {"--note", "N", "The note for the preset, from 1 (default: the one that shows most)",
       [&request](const std::string& text) {
         request.note = static_cast<std::size_t>(parse_whole(text, 1, kMostSignalSamples));
       }},
      {"--plot", "FILE", "Draw the measured and the fitted curve as SVG", store(request.plot)}};
  add_general_options(command);
  std::vector<Option> reading = signal_options(request.signal);
  reading.push_back({"-r,--rate", "HZ", "Frames per second, for CSV without times",
                     [&request](const std::string& text) {
                       request.signal.file.rate = parse_quantity(text, quantity::kFrequency);
                     }});
  command.add("Reading the signal", std::move(reading));
  command.run = [shared] { return run(*shared); };
  return command;
}

}  // namespace adsr::cli
