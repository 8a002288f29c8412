#include "cli/signal_options.h"

#include <filesystem>

#include "adsr/io/file/output_file.h"
#include "cli/options.h"

namespace adsr::cli {

std::vector<Option> signal_options(SignalRequest& request) {
  return {choice_option("--signal", "KIND",
                        "control for the bare envelope, or audio for a tone (default: detected)",
                        kSignalKindNames,
                        [&request](std::size_t index) {
                          request.kind = request.file.kind = static_cast<SignalKind>(index);
                        }),
          {"--channel,--column", "WHICH",
           "The CSV column or audio channel to read, by name or counted from 1",
           [&request](const std::string& text) { store(request.file.column.emplace())(text); }},
          choice_option("--time-unit", "UNIT",
                        "The unit of a CSV file's times: s, ms, us, ns or frames", kTimeUnitNames,
                        [&request](std::size_t index) {
                          request.file.time_unit = static_cast<TimeUnit>(index);
                        })};
}

void check_plot_name(const std::string& plot, const std::string& other_output,
                     std::span<const std::string> inputs) {
  namespace fs = std::filesystem;
  if (plot.empty()) return;
  refuse_to_overwrite(plot, inputs);
  const auto place = [](const std::string& path) {
    std::error_code error;
    const fs::path found = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? fs::path(path) : found;
  };
  if (place(plot) == place(other_output)) {
    throw InputError(plot + ": --plot and -o cannot both write to it");
  }
  const std::string extension = extension_of(plot);
  if (extension.empty() || extension == ".svg") return;
  throw InputError(plot + ": --plot draws SVG, so give a name that ends in .svg");
}

}  // namespace adsr::cli
