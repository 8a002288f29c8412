#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <memory>
#include <set>

#include "adsr/core/limits.h"
#include "adsr/core/text.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/probe/probe_midi.h"
#include "adsr/io/report/analysis_report.h"
#include "adsr/io/score/quantity.h"
#include "cli/baseline_check.h"
#include "cli/console.h"
#include "cli/finding_options.h"
#include "cli/options.h"
#include "cli/output_folder.h"
#include "cli/renderer.h"
#include "cli/signal_options.h"

namespace adsr::cli {
namespace {

constexpr std::array<std::string_view, 5> kAuditFormats{"text", "json", "csv", "junit", "github"};
constexpr std::array<std::string_view, 4> kOwnNames{"midi", "output", "rate", "block"};

struct AuditRequest {
  RendererOptions renderer;
  audit::Setups setups;
  std::vector<Assignments> sets{{}};  // Every combination.
  FindingOptions findings;
  std::string_view format = kAuditFormats.front();
  std::string preset;
  std::string plot;
  bool is_verbose = false;
};

[[noreturn]] void refuse(const std::string& cause) {
  throw InputError("adsr audit: " + cause);
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && lower(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
                              std::string::npos;
}

void add_set(std::vector<Assignments>& sets, const std::string& text) {
  constexpr std::size_t kMostRuns = 256;
  const std::size_t equals = text.find('=');
  const std::string name = text.substr(0, equals);
  if (equals == std::string::npos || !is_plain_name(name))
    throw InputError(
        "expected a name of letters, digits or _, and its values, as in knob=0.2,0.4; not " +
        in_quotes(text));
  if (std::ranges::count(kOwnNames, name) > 0)
    throw InputError(fmt::format(
        "{{{}}} is filled in by adsr; choose another name, or use --rate or --block", name));
  if (std::ranges::count(sets.front(), name, &Assignments::value_type::first) > 0)
    throw InputError(in_quotes(name) + " is set twice; give all its values in one list");
  const std::vector<std::string> values = split_at_commas(text.substr(equals + 1));
  if (sets.size() * values.size() > kMostRuns)
    throw InputError(fmt::format("{} combinations exceed the limit of {}",
                                 sets.size() * values.size(), kMostRuns));
  std::vector<Assignments> more;
  for (const Assignments& before : sets) {
    std::set<std::string_view> seen;
    for (const std::string& value : values) {
      if (trim(value).empty()) throw InputError(in_quotes(text) + " has an empty value");
      if (seen.insert(trim(value)).second)
        more.emplace_back(before).emplace_back(name, trim(value));
    }
  }
  sets = std::move(more);
}

Option numbers_option(std::string names, std::string value_name, std::string help,
                      std::vector<int>& numbers, int lowest, int highest) {
  return {std::move(names), std::move(value_name), std::move(help),
          [&numbers, lowest, highest](const std::string& list) {
            for (const std::string& item : split_at_commas(list)) {
              const auto number = static_cast<int>(parse_whole(item, lowest, highest));
              if (std::ranges::count(numbers, number) == 0) numbers.push_back(number);
            }
          },
          true};
}

// A name in braces that nothing fills in is likely a slip, but may be the program's own.
void warn_of_unknown_names(const AuditRequest& request) {
  Assignments known = request.sets.front();
  for (const std::string_view name : kOwnNames) known.emplace_back(name, "");
  std::set<std::string> unknown;
  for (const std::string& word : request.renderer.words) {
    for (std::size_t open = 0; (open = word.find('{', open)) != std::string::npos; ++open) {
      const std::size_t close = word.find('}', open);
      const std::string name = word.substr(open + 1, close - open - 1);
      const bool is_of_shell = open > 0 && word[open - 1] == '$';
      if (close != std::string::npos && is_plain_name(name) && !is_of_shell &&
          std::ranges::count(known, name, &Assignments::value_type::first) == 0)
        unknown.insert(name);
    }
  }
  for (const std::string& name : unknown)
    print_note(
        fmt::format("warning: {{{0}}} is passed on as it is; adsr fills in {{midi}}, {{output}}, "
                    "{{rate}} and {{block}}, and for other names, give --set {0}=VALUES",
                    name));
}

// After "--" they go to the synth, and a CI job would pass whatever the audit finds.
void warn_of_misplaced_options(std::span<const std::string> words) {
  for (const std::string_view option : {"--deny", "--baseline"}) {
    const auto is_option = [option](std::string_view word) {
      return word.substr(0, word.find('=')) == option;
    };
    if (std::ranges::any_of(words, is_option)) {
      print_note(
          fmt::format("warning: {} comes after --, so it goes to the synth; if it is meant for "
                      "adsr audit, put it before --",
                      option));
    }
  }
}

void check_command(AuditRequest& request) {
  const RendererOptions& renderer = request.renderer;
  if (renderer.words.empty())
    refuse("give the program after --, as in: adsr audit -- my-renderer {midi} {output}");
  if (!renderer.uses("midi")) refuse("the command needs {midi}, where the file of notes goes");
  if (!renderer.uses("output"))
    refuse("the command needs {output}, where the WAV file to write goes");
  const auto choose = [&renderer](std::string_view name, std::vector<int>& chosen,
                                  std::vector<int> usual) {
    if (!chosen.empty() && !renderer.uses(name))
      refuse(fmt::format("--{0} needs {{{0}}} in the command", name));
    if (chosen.empty() && renderer.uses(name)) chosen = std::move(usual);
  };
  choose("rate", request.setups.rates, {48000, 44100, 96000});
  // The odd size leaves the largest remainder of 8, 16 or 32 frames.
  choose("block", request.setups.blocks, {64, 95, 512});
  for (const auto& [name, value] : request.sets.front()) {
    if (!renderer.uses(name)) refuse(fmt::format("--set {0} needs {{{0}}} in the command", name));
  }
  constexpr int kHighestKey = 127 - audit::kSecondKey;
  if (midi_key(renderer.pitch) > kHighestKey)
    refuse(fmt::format("--pitch can be key {} at most, since a higher key is played too",
                       kHighestKey));
  warn_of_unknown_names(request);
  warn_of_misplaced_options(renderer.words);
}

// Before any rendering, so that no run is lost for a slip in a name.
void check_outputs(const AuditRequest& request) {
  if (request.preset == "-" || request.plot == "-")
    refuse("standard output has the report, so -o and --plot need files");
  if (extension_of(request.preset) == ".xml")
    print_note(
        "warning: -o writes the measured preset as JSON; for a JUnit report, give --format junit "
        "and redirect the output");
  if (extension_of(request.preset) == ".csv")
    refuse(
        "-o writes the measured preset; for the table, give --format csv and redirect the output");
  check_plot_name(request.plot, request.preset, {});
  std::set<std::string> presets;
  for (const Assignments& set : request.sets) {
    if (!request.preset.empty() && !presets.insert(filled_in(request.preset, set)).second)
      refuse(
          fmt::format("each run has a preset of its own, so put every name of --set into that of "
                      "the file, as in -o 'preset-{{{}}}.json'",
                      set.front().first));
  }
  OutputFolder files({});
  if (!request.findings.baseline.empty())
    files.claim_path(request.findings.baseline, "the baseline");
  if (!request.plot.empty()) files.claim_path(request.plot, "the plot");
  for (const std::string& preset : presets) files.claim_path(preset, "a preset");
}

AuditRun audit_run(const AuditRequest& request, std::size_t index) {
  AuditRun run{request.sets[index], ""};
  for (const auto& [name, value] : run.set)
    run.label += fmt::format("{}{}={}", run.label.empty() ? "" : " ", name, value);
  if (run.set.empty()) run.label = std::filesystem::path(request.renderer.words.front()).filename();
  const std::size_t count = request.sets.size();
  const std::string progress =
      count > 1 ? fmt::format("{} ({} of {})", run.label, index + 1, count) : run.label;
  run.audit = audit::audit(player_for(request.renderer, run, progress), request.setups);
  for (Finding finding : run.audit.findings) {
    if (request.findings.allowed.has(finding.rule())) continue;
    finding.is_denied = request.findings.denied.has(finding.rule());
    (finding.rule() == Rule::unjudged && !finding.is_denied ? run.unjudged : run.findings)
        .push_back(std::move(finding));
  }
  return run;
}

void write_preset(const std::string& path, const AuditRun& run) {
  const std::optional<NoteFinding>& note = run.audit.survey.note;
  if (!note)
    return print_note(
        fmt::format("warning: {} is not written, since no envelope could be measured", path));
  write_file(path, note_as_preset(*note, run.label));
  if (note->is_poor_fit)
    print_note(fmt::format("warning: {} is of a poor fit, so its numbers may be wrong", path));
}

std::string report_text(const AuditReport& report, const AuditRequest& request) {
  if (request.format == "json") return audit_as_json(report);
  if (request.format == "csv") return audit_as_csv(report);
  if (request.format == "junit") return junit_report(report.as_findings(), {.command = "audit"});
  if (request.format == "github") return github_report(report.as_findings());
  return audit_as_text(report, request.is_verbose);
}

int run_audit(AuditRequest& request) {
  check_command(request);
  check_outputs(request);
  if (request.findings.updates && request.findings.baseline.empty())
    refuse("--update needs --baseline FILE");
  std::optional<BaselineCheck> baseline;
  if (!request.findings.baseline.empty())
    baseline.emplace(request.findings.baseline, request.findings.updates);
  AuditReport report;
  for (std::size_t i = 0; i < request.sets.size(); ++i)
    report.runs.push_back(audit_run(request, i));
  if (baseline) baseline->check(report);
  print_step("");
  write_file("-", report_text(report, request));
  for (const AuditRun& each : report.runs) {
    if (!request.preset.empty()) write_preset(filled_in(request.preset, each.set), each);
  }
  if (!request.plot.empty()) write_file(request.plot, draw_svg(audit_as_charts(report)));
  return std::ranges::all_of(report.as_findings().inputs, &InputReport::passes) ? kDone
                                                                                : kCheckFailed;
}

std::vector<Option> playing_options(AuditRequest& asked) {
  constexpr int kLongestBlock = 1024;  // The rules allow events no more time than that.
  constexpr int kLowestRate = 4000;    // Lower ones have no room for a tone.
  RendererOptions& renderer = asked.renderer;
  return {
      {"--set", "NAME=LIST", "Repeat the audit with each value in place of {NAME}; may be repeated",
       [&asked](const std::string& text) { add_set(asked.sets, text); }, true},
      numbers_option(
          "-r,--rate", "HZ",
          "A sample rate to put in place of {rate}; may be repeated (default: 48000, 44100, 96000)",
          asked.setups.rates, kLowestRate, limits::kRate),
      numbers_option(
          "--block", "N",
          "A block size to put in place of {block}; may be repeated (default: 64, 95, 512)",
          asked.setups.blocks, 1, kLongestBlock),
      {"--pitch", "PITCH", "The key to play: 60 or C4 (default A4)",
       [&renderer](const std::string& text) { renderer.pitch = parse_pitch(text); }},
      {"--velocity", "LEVEL", "The velocity to play, 0 to 1 (default 1)",
       [&renderer](const std::string& text) {
         renderer.velocity = parse_quantity(text, quantity::kLevel);
       }},
      {"--timeout", "TIME",
       "How long each render may take (default: 60 s plus twice the length of its notes)",
       [&renderer](const std::string& text) {
         renderer.timeout = Seconds(parse_quantity(text, quantity::kTime));
         if (renderer.timeout == Seconds(0)) throw InputError("it must be more than 0");
       }}};
}

}  // namespace

Command audit_command() {
  const auto request = std::make_shared<AuditRequest>();
  AuditRequest& asked = *request;
  Command command{
      "audit", "Find the envelope bugs of any synth that renders a MIDI file",
      "adsr audit --deny all -- adsr render {midi} --preset brass --rate {rate} -o {output}"};
  command.options = {
      {"PROGRAM", "PROGRAM",
       "Your synth's command, after --. It must contain {midi} and {output}, and may contain "
       "{rate} and {block}",
       [&asked](const std::string& word) { asked.renderer.words.push_back(word); }, true},
      choice_option(
          "--format", "FORMAT", "The report's format: text (default), json, csv, junit or github",
          kAuditFormats, [&asked](std::size_t index) { asked.format = kAuditFormats.at(index); }),
      {"-o,--output", "FILE", "Also write the measured envelope as a JSON preset",
       store_text_output(asked.preset)},
      {"--plot", "FILE", "Draw the measured levels and each click as SVG", store(asked.plot)},
      {"--keep", "FOLDER", "Keep the MIDI files and the recordings in this folder",
       store(asked.renderer.keep)},
      {"-v,--verbose", "", "Give the details of every run of --set", set(asked.is_verbose)}};
  add_general_options(command);
  command.add("What to play", playing_options(asked));
  // What could not be judged is no bug of the synth, so it must be denied by name.
  add_finding_options(command, asked.findings, RuleSet::of_audit(), {Rule::unjudged});
  command.run = [request] { return run_audit(*request); };
  return command;
}

}  // namespace adsr::cli
