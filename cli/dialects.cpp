#include <memory>
#include <optional>

#include "adsr/io/file/output_file.h"
#include "adsr/io/report/dialect_report.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

struct DialectsRequest {
  std::optional<Dialect> dialect;
  std::string output = "-";
};

int run_dialects(const DialectsRequest& request) {
  write_file(request.output,
             request.dialect ? dialect_explanation(*request.dialect) : dialect_listing());
  return kDone;
}

}  // namespace

Command dialects_command() {
  const auto request = std::make_shared<DialectsRequest>();
  Command command{"dialects",
                  "List the programs whose envelopes --like can imitate, or describe one",
                  "adsr dialects daisysp"};
  command.options = {dialect_option("NAME", "The program to describe", request->dialect),
                     output_option(request->output)};
  add_general_options(command);
  command.run = [request] { return run_dialects(*request); };
  return command;
}

}  // namespace adsr::cli
