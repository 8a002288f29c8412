#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/plot/envelope_chart.h"
#include "adsr/io/plot/score_chart.h"
#include "adsr/io/plot/variant_chart.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct PlotRequest {
  std::vector<std::string> inputs;
  std::string output;
  bool in_decibels = false;
  PlotView view{.roles = {}};
  std::optional<std::string> title;
  PictureSize size;
  LoadOptions load;
  Variants variants;
};

std::string_view environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::size_t terminal_columns() {
  constexpr double kMostColumns = 1000;
  winsize size{};
  const bool is_known = ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  const double columns = parse_number(environment("COLUMNS")).value_or(is_known ? size.ws_col : 80);
  return static_cast<std::size_t>(std::clamp(columns, 1.0, is_known ? size.ws_col : kMostColumns));
}

bool uses_colour() {
  return ::isatty(STDOUT_FILENO) != 0 && environment("NO_COLOR").empty() &&
         environment("TERM") != "dumb";
}

std::string draw(std::vector<Chart> charts, const PlotRequest& request) {
  for (Chart& chart : charts) chart.in_decibels = request.in_decibels;
  charts.front().title = request.title.value_or(charts.front().title);
  if (!request.output.empty()) return draw_svg(charts, request.size);
  std::string text;
  for (const Chart& chart : charts) {
    if (!text.empty()) text += '\n';
    text += draw_text(chart, terminal_columns(), uses_colour());
  }
  return text;
}

// The preset's settings, after its name if the user gave one.
std::string title_with_settings(const Input& preset, const PlotRequest& request) {
  const bool is_named = !request.inputs.empty() || preset.name != "default";
  const std::string name = is_named ? shorten(short_names({&preset, 1}).front(), 20) + ": " : "";
  const Variants& variants = request.variants;
  const std::string shape = variants.dialects.size() == 1
                                ? fmt::format(", like {}", variants.dialects[0].name())
                            : variants.curves.size() == 1 ? ", " + variants.curves[0].name
                                                          : "";
  return name + settings_title(preset) + shape;
}

std::string draw_presets(std::span<const Input> presets, const PlotRequest& request) {
  Chart chart = chart_envelopes(presets, request.view);
  // A name no longer says what is drawn once options have changed the envelope.
  const bool is_changed = request.inputs.empty() || describes_input(request.load);
  if (is_changed && presets.size() == 1 && !presets[0].score.instruments[0].envelope.stages &&
      std::ranges::count(request.view.roles, Role::amplitude) > 0) {
    chart.title = title_with_settings(presets[0], request);
    if (chart.series.size() == 1) chart.series[0].label.clear();
  }
  return draw({std::move(chart)}, request);
}

std::string draw_inputs(std::span<const std::string> names, const PlotRequest& request,
                        const std::string& output) {
  std::vector<Input> inputs;
  inputs.reserve(names.size());
  for (const std::string& name : names) {
    check_window(request.view.window,
                 inputs.emplace_back(load_for_output(name, request.load, output)));
  }
  if (std::ranges::all_of(inputs, [](const Input& input) { return input.score.is_preset; }))
    return draw_presets(inputs, request);
  LaneChart chart = chart_scores(inputs, request.view);
  chart.in_decibels = request.in_decibels;
  chart.title = request.title.value_or(chart.title);
  return request.output.empty() ? draw_text(chart, terminal_columns(), uses_colour())
                                : draw_svg(chart, request.size);
}

std::string draw_variants(std::span<const std::string> names, const PlotRequest& request,
                          const std::string& output) {
  request.variants.check_roles(request.view.roles);
  std::vector<Chart> charts;
  for (const std::string& name : names) {
    const std::vector<Input> inputs = load_variants(name, request.load, request.variants, output);
    check_window(request.view.window, inputs.front());
    std::vector<Chart> own =
        chart_variants(inputs, {request.view, request.load.gates.empty(), request.in_decibels});
    own.front().title = title_with_settings(inputs.front(), request);
    std::ranges::move(own, std::back_inserter(charts));
  }
  return draw(std::move(charts), request);
}

void take_size(const std::string& text, PlotRequest& request) {
  constexpr std::int64_t kLeastPixels = 16;
  constexpr std::int64_t kMostPixels = 20000;
  const std::size_t cross = lower(text).find('x');
  if (cross == std::string::npos)
    throw InputError("expected WIDTHxHEIGHT in pixels, such as 1200x400, not " + in_quotes(text));
  const auto pixels = [](const std::string& part) {
    return static_cast<double>(parse_whole(part, kLeastPixels, kMostPixels));
  };
  request.size = {pixels(text.substr(0, cross)), pixels(text.substr(cross + 1))};
  request.view.columns =
      std::max(request.view.columns, static_cast<std::size_t>(2 * request.size.width));
}

int run_plot(PlotRequest& request) {
  const std::string extension = extension_of(request.output);
  if (!extension.empty() && extension != ".svg") {
    throw InputError(request.output + ": a plot is written as SVG, so name the file .svg");
  }
  if (request.size.height && request.output.empty())
    throw InputError("adsr plot: --size is for SVG, so add -o FILE; in a terminal, set COLUMNS");
  if (request.view.roles.empty()) request.view.roles = {Role::amplitude};
  const std::string output = request.output.empty() ? "-" : request.output;
  const std::vector<std::string> names = inputs_or_default(request.inputs, request.load);
  write_file(output, request.variants.has_several() ? draw_variants(names, request, output)
                                                    : draw_inputs(names, request, output));
  return kDone;
}

}  // namespace

Command plot_command() {
  const auto request = std::make_shared<PlotRequest>();
  Command command{"plot", "Draw envelopes with their gates and stages, in the terminal or as SVG",
                  "adsr plot piano pad --gate 0:1.5 -o compare.svg"};
  command.options = {
      {"INPUT", "INPUT",
       "Presets, which are overlaid, or scores or MIDI files, which get a lane for each instrument",
       append(request->inputs), true},
      {"-o,--output", "FILE",
       "Write an SVG file, or - for standard output (default: draw in the terminal)",
       store(request->output)},
      {"--db", "", "Show the level in decibels", set(request->in_decibels)},
      {"--title", "TEXT", "The title, in place of the inputs' names or settings",
       [&title = request->title](const std::string& text) { title = text; }},
      {"--size", "WIDTHxHEIGHT", "The size of an SVG in pixels, such as 1200x400",
       [&asked = *request](const std::string& text) { take_size(text, asked); }},
      rate_option(request->load),
      choices_option(
          "--envelope", "The envelopes to draw: any of amplitude (default), filter and pitch",
          kRoleNames,
          [&roles = request->view.roles](std::size_t index) { roles.push_back(kRoles.at(index)); }),
      instrument_option(request->load)};
  command.add("Options", window_options(request->view.window));
  add_general_options(command);
  add_input_options(command, request->load, &request->variants);
  command.run = [request] { return run_plot(*request); };
  return command;
}

}  // namespace adsr::cli
