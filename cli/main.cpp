#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <sstream>

#include "adsr/core/parallel.h"
#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

// CLI11 reads lists and separators into values such as "[old]" and "++". A NUL in front, which no
// argument can hold, keeps each as it was typed. They come last first, as CLI11 takes them.
std::vector<std::string> marked_arguments(std::span<char* const> words) {
  std::vector<std::string> marked;
  bool has_command = false;
  bool has_only_values = false;
  for (const std::string_view word : words.subspan(std::min<std::size_t>(words.size(), 1))) {
    const bool is_value =
        has_only_values || (!word.starts_with('-') && std::exchange(has_command, true));
    has_only_values |= has_command && word == "--";
    marked.push_back(std::string(is_value ? 1 : 0, '\0').append(word));
  }
  std::ranges::reverse(marked);
  return marked;
}

std::string unmarked(const std::string& value) {
  return value.substr(value.starts_with('\0') ? 1 : 0);
}

void add_option(CLI::App& app, const Option& option) {
  CLI::Option* added = nullptr;
  if (option.value_name.empty()) {
    added = app.add_flag_callback(
                   option.names, [&option] { option.take(""); }, option.help)
                ->disable_flag_override();
  } else {
    const auto take_all = [&option](const CLI::results_t& values) {
      try {
        if (values.size() > 1 && !option.repeats) {
          throw InputError(option.is_positional() ? "this command takes only one"
                                                  : "is given more than once");
        }
        for (const std::string& value : values) option.take(unmarked(value));
      } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", option.long_name(), error.what()));
      }
      return true;
    };
    added = app.add_option(option.names, take_all, option.help);
    if (!option.is_positional()) added->type_name(option.value_name);
    added->take_all();
    if (option.repeats && option.is_positional()) added->expected(1, -1)->allow_extra_args();
  }
  added->group(option.group);
}

// CLI11 only lists what it did not expect, so look for what was meant.
std::string explain_extras(const CLI::App& app, const std::vector<Command>& commands) {
  const std::string extra = unmarked(app.remaining(true).at(0));
  if (extra == "help") return "for help, use adsr --help or adsr COMMAND --help";
  if (extra.starts_with('-') && !app.remaining().empty()) {
    return fmt::format("{} is not an option here; give a command first, and then its options",
                       in_quotes(extra));
  }
  std::vector<std::string_view> names;
  for (const Command& command : commands) {
    if (app.get_subcommands().empty()) names.emplace_back(command.name);
    if (!app.got_subcommand(command.name)) continue;
    for (const Option& option : command.options) {
      if (!option.is_positional()) names.push_back(option.long_name());
    }
  }
  if (app.get_subcommands().empty()) {
    return fmt::format("unknown command {}; {}", in_quotes(extra), suggest(extra, names));
  }
  if (!extra.starts_with('-')) return "one argument too many: " + in_quotes(extra);
  const std::string name = extra.substr(0, extra.find('='));
  return fmt::format("unknown option {}; {}", in_quotes(name), suggest(name, names));
}

void add_standard_flags(CLI::App& app) {
  const std::string group = Option().group;
  app.get_help_ptr()->group(group);
  app.set_version_flag("--version", "adsr " ADSR_VERSION, "Print the version and exit")
      ->group(group);
}

// The example is no footer, since CLI11 2.5 and later would set that as a paragraph.
std::string help_text(const CLI::App& app, const std::vector<Command>& commands) {
  const std::string text = std::string(trim(app.help())) + "\n\n";
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return text + "Example:\n  " + command.example + '\n';
  }
  return text +
         "Each command has its own --help.\n\nExample:\n  adsr render pad --gate 0:2 -o pad.wav\n";
}

int run(int argc, char** argv) {
  CLI::App app(
      "Renders exact envelopes and enveloped oscillators, and checks those of other synths.",
      "adsr");
  add_standard_flags(app);
  app.require_subcommand(0, 1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  const std::vector<Command> commands = all_commands();
  for (const Command& command : commands) {
    CLI::App* const sub = app.add_subcommand(command.name, command.summary)->group("Commands");
    add_standard_flags(*sub);
    for (const Option& option : command.options) add_option(*sub, option);
  }
  try {
    app.parse(marked_arguments({argv, static_cast<std::size_t>(argc)}));
  } catch (const CLI::CallForHelp&) {
    write_file("-", help_text(app, commands));
    return kDone;
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    write_file("-", std::string(trim(text.str())) + '\n');
    return kDone;
  } catch (const CLI::ExtrasError&) {
    throw InputError("adsr: " + explain_extras(app, commands));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("adsr: {}; see --help", error.what()));
  }
  for (const Command& command : commands) {
    if (!app.got_subcommand(command.name)) continue;
    print_warnings_about_options();
    int status = kDone;
    with_threads(thread_limit(), [&] { status = command.run(); });
    return status;
  }
  std::fputs(help_text(app, commands).c_str(), stderr);
  return kBadInput;
}

}  // namespace
}  // namespace adsr::cli

int main(int argc, char** argv) {
  adsr::cli::handle_signals();
  return adsr::cli::reporting_errors([=] { return adsr::cli::run(argc, argv); });
}
