#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace adsr::cli {

enum ExitStatus : std::uint8_t { kDone = 0, kCheckFailed = 1, kBadInput = 2, kCannotWrite = 3 };

/// An option, a flag or a positional argument. Values arrive as text, since the library's parsers
/// know the units and refuse what CLI11's let through, such as "nan".
struct Option {
  std::string names;       ///< "-o,--output", or "INPUT" for a positional argument.
  std::string value_name;  ///< Empty for a flag.
  std::string help;
  std::function<void(const std::string&)> take;  ///< May throw InputError.
  bool repeats = false;
  std::vector<std::string_view> choices{};  ///< Where the value is one of a few names.
  std::string group = "Options";

  [[nodiscard]] bool is_positional() const { return !names.starts_with('-'); }
  [[nodiscard]] std::string_view long_name() const {
    return std::string_view(names).substr(names.rfind(',') + 1);
  }
};

/// A subcommand, described apart from the parser, so that help, the manual page and completions
/// all come from one list.
struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options{};
  std::function<int()> run{};

  /// Adds options under a heading of the help.
  void add(const std::string& group, std::vector<Option> more) {
    for (Option& option : more) {
      option.group = group;
      options.push_back(std::move(option));
    }
  }
};

Command render_command();
Command curve_command();
Command plot_command();
Command verify_command();
Command audit_command();
Command probe_command();
Command analyze_command();
Command apply_command();
Command import_command();
Command presets_command();
Command dialects_command();
Command convert_command();

inline std::vector<Command> all_commands() {
  return {render_command(), curve_command(),   plot_command(),     verify_command(),
          audit_command(),  probe_command(),   analyze_command(),  apply_command(),
          import_command(), presets_command(), dialects_command(), convert_command()};
}

}  // namespace adsr::cli
