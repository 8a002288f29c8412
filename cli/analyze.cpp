#include "adsr/analysis/identify/analyze.h"
#include "adsr/core/number.h"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <memory>

#include "adsr/core/text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/measured_preset.h"
#include "adsr/io/report/analysis_report.h"
#include "adsr/io/report/wording.h"
#include "adsr/io/score/quantity.h"
#include "cli/console.h"
#include "cli/options.h"
#include "cli/signal_options.h"

namespace adsr::cli {
namespace {

constexpr std::array<std::string_view, 2> kAnalyzeFormats{"text", "json"};

struct AnalyzeRequest {
  std::string file;
  std::string preset;
  std::string plot;
  std::optional<std::size_t> note;
  bool as_json = false;
  SignalRequest signal;
  AnalyzeOptions known;
};

double parse_rest(const std::string& text) {
  constexpr double kMostLevel = 1e18;
  const std::optional<double> level = parse_number(text);
  if (level && std::abs(*level) <= kMostLevel) return *level;
  throw InputError("expected a level in the signal's own units, not " + in_quotes(text));
}

void check_options(const AnalyzeRequest& request) {
  const AnalyzeOptions& known = request.known;
  if (!known.gates.empty() && known.note_count.value_or(known.gates.size()) != known.gates.size()) {
    throw InputError(fmt::format("adsr analyze: --notes says {}, but --gate gives {}",
                                 known.note_count.value_or(0), known.gates.size()));
  }
  if (request.note && request.preset.empty()) {
    throw InputError("adsr analyze: --note picks the note for a preset, so it needs -o");
  }
  if (!request.preset.empty()) refuse_to_overwrite(request.preset, {&request.file, 1});
  check_plot_name(request.plot, request.preset, {&request.file, 1});
}

void warn_of(const std::string& name, Warnings warnings) {
  for (std::string& warning : warnings) warning.insert(0, name + ": ");
  print_warnings(warnings);
}

void write_preset(const AnalyzeRequest& request, const Signal& signal, const Analysis& analysis,
                  const std::string& name) {
  const std::size_t count = analysis.notes.size();
  if (request.note > count) {
    throw InputError(fmt::format("{}: --note asks for note {}, but it has {}", name,
                                 request.note.value_or(0), counted(count, "note")));
  }
  const MeasuredPreset preset = measured_preset(
      signal, analysis, request.note ? std::optional(*request.note - 1) : std::nullopt,
      std::filesystem::path(name).filename().string());
  write_file(request.preset, preset.text);
  warn_of(name, preset.warnings);
}

int run_analyze(const AnalyzeRequest& request) {
  if (request.file.empty()) throw InputError("adsr analyze: give a CSV or audio FILE; see --help");
  check_options(request);
  const std::string name = input_name(request.file);
  Warnings warnings;
  const Signal signal = read_signal(request.file, request.signal.file, warnings);
  print_warnings(warnings);
  AnalyzeOptions options = request.known;
  options.kind = request.signal.kind;
  options.progress = progress_line(name);
  const Analysis analysis = naming_errors(name, [&] { return analyze(signal, options); });
  for (const Warning& each : analysis.warnings) warn_of(name, {warning_text(each)});
  if (!request.preset.empty()) write_preset(request, signal, analysis, name);
  if (!request.plot.empty()) write_file(request.plot, draw_svg(analysis_as_chart(analysis, name)));
  if (request.preset != "-" && request.plot != "-") {
    write_file("-", (request.as_json ? analysis_as_json : analysis_as_text)(analysis, name));
  }
  return kDone;
}

std::vector<Option> known_options(AnalyzeOptions& known) {
  return {
      dialect_option("--like",
                     "Report the settings that this program would need; adsr dialects lists them",
                     known.like),
      {"--gate", "START:DURATION", "A note that was played; repeat it for each",
       [&known](const std::string& text) { known.gates.push_back(parse_gate(text)); }, true},
      {"--notes", "N", "How many notes were played",
       [&known](const std::string& text) {
         known.note_count = static_cast<std::size_t>(parse_whole(text, 1, kMostSignalSamples));
       }},
      {"--rest", "LEVEL", "The level when no note sounds; for audio, the RMS of the noise",
       [&known](const std::string& text) { known.rest = parse_rest(text); }}};
}

}  // namespace

Command analyze_command() {
  const auto shared = std::make_shared<AnalyzeRequest>();
  AnalyzeRequest& request = *shared;
  Command command{"analyze", "Measure the envelope of each note in a CSV or audio file",
                  "adsr analyze take.wav -o measured.json --plot fit.svg"};
  command.options = {
      {"FILE", "FILE",
       "A recording of a tone or of the bare envelope, as audio or CSV; - is standard input",
       store(request.file)},
      choice_option(
          "--format", "FORMAT", "The report's format: text (default) or json", kAnalyzeFormats,
          [&request](std::size_t index) { request.as_json = kAnalyzeFormats.at(index) == "json"; }),
      {"-o,--output", "FILE", "Also write a preset; - writes it in place of the report",
       store_text_output(request.preset)},
      {"--note", "N",
       "Make the preset from this note, counted from 1 (default: all notes that agree)",
       [&request](const std::string& text) {
         request.note = static_cast<std::size_t>(parse_whole(text, 1, kMostSignalSamples));
       }},
      {"--plot", "FILE", "Draw the measured and the fitted curve as SVG", store(request.plot)}};
  add_general_options(command);
  command.add("What you know about the recording", known_options(request.known));
  std::vector<Option> reading = signal_options(request.signal);
  reading.push_back({"-r,--rate", "HZ", "The sample rate of a CSV file that has no time column",
                     [&request](const std::string& text) {
                       request.signal.file.rate = parse_quantity(text, quantity::kFrequency);
                     }});
  command.add("Reading the signal", std::move(reading));
  command.run = [shared] { return run_analyze(*shared); };
  return command;
}

}  // namespace adsr::cli
