#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <deque>
#include <iterator>
#include <memory>

#include "adsr/io/csv/curve_writer.h"
#include "adsr/io/csv/simplifier.h"
#include "adsr/io/score/quantity.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct CurveRequest {
  std::vector<std::string> inputs;
  CurveTable table;
  std::vector<NoteColumn> note_columns;
  bool is_wide = false;
  LoadOptions load;
  Variants variants;
};

std::vector<Input> load_all(const CurveRequest& request) {
  std::vector<Input> inputs;
  for (const std::string& name : request.inputs) {
    std::ranges::move(load_variants(name, request.load, request.variants, request.table.path),
                      std::back_inserter(inputs));
    check_window(request.table.window, inputs.back());
  }
  if (request.is_wide) {
    int highest = 1;
    for (const Input& input : inputs) highest = std::max(highest, input.score.rate.per_second());
    for (Input& input : inputs) input.score.rate = SampleRate(highest);
  }
  return inputs;
}

std::string name_in_table(const Input& input, const CurveRequest& request) {
  if (input.variant.empty()) return input.name;
  return request.inputs.size() == 1 ? input.variant
                                    : fmt::format("{} ({})", input.name, input.variant);
}

int run_curve(CurveRequest& request) {
  constexpr std::size_t kSpreadsheetRows = 1 << 20;  // Of Excel and LibreOffice, with the header.
  if (request.is_wide && !request.note_columns.empty())
    throw InputError(
        "adsr curve: a row of --wide has many notes, so give --with or --wide, not both");
  request.variants.check_roles({&request.table.role, 1});
  request.inputs = inputs_or_default(request.inputs, request.load);
  const std::vector<Input> inputs = load_all(request);
  const CurveTable& table = request.table;
  std::deque<Plan> plans;
  std::vector<CurveSource> sources;
  for (const Input& input : inputs) {
    naming_errors(input.name, [&] {
      const Plan& plan = plans.emplace_back(input.score, table.window.end);
      sources.push_back({&plan, plan.tracks(table.role), name_in_table(input, request)});
    });
  }
  const bool is_on_screen = table.path == "-" && ::isatty(STDOUT_FILENO) != 0;
  const ProgressReport progress =
      is_on_screen ? ProgressReport() : progress_line(inputs.front().name);
  const std::size_t rows = request.is_wide
                               ? write_wide_curves(sources, table, progress)
                               : write_curves(sources, table, request.note_columns, progress);
  if ((request.is_wide || table.tolerance) && rows >= kSpreadsheetRows) {
    print_note(fmt::format(
        "warning: the table has {} rows, and a spreadsheet opens only {}; for fewer, use {}, a "
        "lower --rate, or --from and --to",
        rows, kSpreadsheetRows - 1, table.tolerance ? "a wider tolerance" : "--simplify 0.001"));
  }
  return kDone;
}

}  // namespace

Command curve_command() {
  const auto request = std::make_shared<CurveRequest>();
  CurveTable& table = request->table;
  Command command{"curve", "Write envelopes as CSV: frame,time,voice,gate,stage,level",
                  "adsr curve piano pad --gate 0:2 --wide --simplify 0.001 -o compare.csv"};
  command.options = {
      {"INPUT", "INPUT", "Score, MIDI or preset files, built-in presets, or - for standard input",
       append(request->inputs), true},
      output_option(table.path),
      rate_option(request->load),
      role_option(table.role)};
  add_general_options(command);
  command.add("The table",
              {{"--wide", "", "Give each preset or instrument a column, as a spreadsheet needs",
                set(request->is_wide)},
               {"--simplify", "TOLERANCE",
                "Keep only the rows needed to draw the curve this closely, such as 0.001",
                [&table](const std::string& text) {
                  table.tolerance =
                      parse_quantity(text, {Quantity::Unit::level, Simplifier::kLeastTolerance, 1});
                }},
               choices_option("--with", "Add any of the columns instrument, pitch and velocity",
                              kNoteColumnNames,
                              [&columns = request->note_columns](std::size_t index) {
                                columns.push_back(static_cast<NoteColumn>(index));
                              }),
               instrument_option(request->load)});
  command.add("The table", window_options(table.window));
  add_input_options(command, request->load, &request->variants);
  command.run = [request] { return run_curve(*request); };
  return command;
}

}  // namespace adsr::cli
