// A build tool: writes the manual page and the shell completions from the commands' own options.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <string>

#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/builtin_presets.h"
#include "cli/command.h"
#include "cli/console.h"

namespace adsr::cli {
namespace {

std::string escaped(std::string_view text, std::string_view specials) {
  std::string result;
  for (const char letter : text) {
    if (specials.find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

std::vector<std::string> names_of(const Option& option) {
  const std::size_t comma = option.names.find(',');
  if (comma == std::string::npos) return {option.names};
  return {option.names.substr(0, comma), std::string(option.long_name())};
}

// What a value may be, beside a file's name.
std::string words_for(const Option& option) {
  const bool is_preset = option.value_name == "PRESET" || option.value_name == "INPUT";
  return fmt::format("{}", fmt::join(is_preset ? builtin_names() : option.choices, " "));
}

bool takes_path(const Option& option) {
  constexpr std::array<std::string_view, 4> kPaths{"INPUT", "PRESET", "FILE", "FOLDER"};
  return std::ranges::any_of(
      kPaths, [&](std::string_view name) { return option.value_name.starts_with(name); });
}

std::string manual_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(R"(.TH ADSR 1 "" "adsr {}" "User Commands"
.SH NAME
adsr \- render exact envelopes and enveloped oscillators, and check those of other synths
.SH SYNOPSIS
.B adsr
.I COMMAND
.RI [ OPTION ]...\& [ INPUT ]...
.SH DESCRIPTION
.B adsr
renders gated envelopes and enveloped oscillators from JSON scores, MIDI files and presets,
at any sample rate, and checks stage timing against closed-form equations.
.PP
.I INPUT
is a score, a preset file, a built-in preset's name, or \- for standard input.
A file of that name comes first.
An output file appears whole or not at all.
.SH COMMANDS
)",
                                 ADSR_VERSION);
  for (const Command& command : commands) {
    page += fmt::format(".SS adsr {}\n{}.\n", command.name, command.summary);
    for (const Option& option : command.options) {
      page +=
          fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n\\&{}\n",
                      escaped(fmt::format("{}", fmt::join(names_of(option), ", ")), "-"),
                      option.is_positional() ? "" : option.value_name, escaped(option.help, "\\-"));
    }
    page += fmt::format(".PP\nExample:\n.IP\n.EX\n{}\n.EE\n", escaped(command.example, "\\-"));
  }
  return page + R"(.SH EXIT STATUS
0 when done, 1 if a check failed, 2 for bad usage or input, 3 if the output could not be written.
Of several, the highest.
.SH ENVIRONMENT
.BR NO_COLOR " and " COLUMNS
set the colour and the width of a plot in the terminal.
.SH SEE ALSO
The full manual, with the equations and file formats, is installed in
.IR share/doc/adsr .
)";
}

std::string bash_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string values;
  std::string rest;
  for (const Command& command : commands) {
    names += command.name + ' ';
    std::string options = "--help";
    for (const Option& option : command.options) {
      if (option.is_positional()) continue;
      options.append(" ").append(option.long_name());
      if (option.value_name.empty()) continue;
      for (const std::string& name : names_of(option)) {
        values += fmt::format("    '{} {}') words='{}' paths={} ;;\n", command.name, name,
                              words_for(option), takes_path(option) ? "yes" : "''");
      }
    }
    rest +=
        fmt::format("    '{} '*) [[ $current == -* ]] && words='{}' ;;\n", command.name, options);
  }
  return fmt::format(R"sh(# shellcheck shell=bash
_adsr() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words='{}' paths=yes
  case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}{}  esac
  ((COMP_CWORD == 1)) && words='{}--help --version' paths=''
  mapfile -t COMPREPLY < <(compgen -W "$words" ${{paths:+-f}} -- "$current")
}}
complete -o filenames -F _adsr adsr
)sh",
                     fmt::join(builtin_names(), " "), values, rest, names);
}

std::string zsh_argument(const Option& option, const std::string& name) {
  const std::string words = words_for(option);
  std::string action = words.empty() ? " " : fmt::format("({})", words);
  if (takes_path(option)) action = words.empty() ? "_files" : "_adsr_inputs";
  if (option.is_positional())
    return fmt::format("\"{}:{}:{}\"", option.repeats ? "*" : "", name, action);
  const std::string value = option.value_name.empty()
                                ? ""
                                : fmt::format(":{}:{}", escaped(option.value_name, ":"), action);
  return fmt::format("\"{}{}[{}]{}\"", option.repeats ? "*" : "", name,
                     escaped(option.help, "[]:\"$`"), value);
}

std::string zsh_completion(const std::vector<Command>& commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += fmt::format("  \"{}:{}\"\n", command.name, escaped(command.summary, ":"));
    cases += fmt::format("  {}) _arguments '--help[Print help]'", command.name);
    for (const Option& option : command.options) {
      for (const std::string& name : names_of(option))
        cases.append(" \\\n    ").append(zsh_argument(option, name));
    }
    cases += " ;;\n";
  }
  return fmt::format(R"(#compdef adsr
_adsr_inputs() {{ _alternative 'presets:built-in preset:({})' 'files:file:_files' }}
local -a subcommands=(
{})
if ((CURRENT == 2)); then
  _describe command subcommands
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     fmt::join(builtin_names(), " "), names, cases);
}

}  // namespace
}  // namespace adsr::cli

int main() {
  using namespace adsr::cli;
  return reporting_errors([] {
    const std::vector<Command> commands = all_commands();
    adsr::write_file("adsr.1", manual_page(commands));
    adsr::write_file("adsr.bash", bash_completion(commands));
    adsr::write_file("_adsr", zsh_completion(commands));
    return kDone;
  });
}
