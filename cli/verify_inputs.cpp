#include "cli/verify_inputs.h"

#include <filesystem>
#include <optional>
#include <utility>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/verify/verify.h"
#include "adsr/io/file/find_scores.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/builtin_presets.h"
#include "cli/baseline_check.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

class Run {
 public:
  Run(InputsRequest request, const std::string& output)
      : request_(std::move(request)), output_(output) {
    request_.load.keeps_origins = true;
    if (request_.baseline.empty()) return;
    baseline_.emplace(request_.baseline, request_.updates);
    files_.push_back(request_.baseline);
    if (baseline_->is_itself(output))
      throw InputError(output + ": the report would overwrite the baseline");
  }

  VerifyReport run() {
    if (request_.inputs.empty() && !describes_input(request_.load)) {
      check_builtins();
    } else {
      const std::vector<std::string> names = inputs_or_default(request_.inputs, request_.load);
      refuse_to_overwrite(output_, names);
      const ProgressReport progress = progress_line("verifying");
      for (std::size_t i = 0; i < names.size(); ++i)
        check_named(names[i], progress_of_step(progress, i, names.size()));
    }
    refuse_to_overwrite(output_, files_);
    if (baseline_) baseline_->finish(folders_, report_);
    if (report_.inputs.empty())
      throw InputError(request_.baseline + ": nothing to check but the baseline itself");
    return std::move(report_);
  }

 private:
  void check_builtins() {
    for (const BuiltinPreset& preset : builtin_presets()) {
      Input input = load_bytes(std::string(preset.json), std::string(preset.name), request_.load);
      input.is_builtin = true;
      report_.inputs.push_back(check(std::move(input), {}));
    }
  }

  // A pattern such as presets/*.json also names the baseline.
  [[nodiscard]] bool is_the_baseline(const std::string& file) const {
    return baseline_ && baseline_->is_itself(file);
  }

  void check_named(const std::string& name, const ProgressReport& progress) {
    std::error_code error;
    if (std::filesystem::is_directory(name, error)) {
      InputReport failure = attempt(name, [&] {
        check_folder(name, progress);
        return InputReport{};
      });
      if (failure.has_error()) report_.inputs.push_back(std::move(failure));
    } else if (!is_the_baseline(name)) {
      report_.inputs.push_back(
          attempt(name, [&] { return check(load_input(name, request_.load), progress); }));
    }
  }

  void check_folder(const std::string& folder, const ProgressReport& progress) {
    folders_.push_back(folder);
    if (!report_.passed_over) report_.passed_over.emplace();
    const FolderContents contents = find_scores(folder);
    std::ranges::copy_if(contents.others, std::back_inserter(*report_.passed_over),
                         [this](const std::string& file) { return !is_the_baseline(file); });
    const std::size_t before = report_.inputs.size();
    for (std::size_t i = 0; i < contents.scores.size(); ++i) {
      const std::string& file = contents.scores[i];
      if (is_the_baseline(file)) continue;
      files_.push_back(file);
      const ProgressReport of_file = progress_of_step(progress, i, contents.scores.size());
      InputReport report = attempt(file, [&] {
        try {
          return check(load_input(file, request_.load), of_file);
        } catch (const BaselineAsInput&) {
          report_.passed_over->push_back(file);
          return InputReport{};
        }
      });
      if (!report.verdicts.empty()) report_.inputs.push_back(std::move(report));
    }
    if (report_.inputs.size() == before)
      throw InputError(folder +
                       ": nothing to check: the folder has no presets, scores or MIDI files");
  }

  InputReport check(Input input, const ProgressReport& progress) {
    if (progress) progress(0);
    files_.insert(files_.end(), input.files.begin(), input.files.end());
    const NoteChoices choices = choices_of(request_.load);
    std::vector<SampleRate> rates = request_.rates;
    if (rates.empty()) rates = {SampleRate(44100), SampleRate(48000), SampleRate(96000)};
    InputReport report{input.name};
    naming_errors(input.name, [&] {
      report.verdicts = verify(input.score, choices, rates, progress);
      const std::vector<Finding> changes =
          baseline_ ? baseline_->check(input) : std::vector<Finding>();
      // A score has a rate of its own, at which render plays it.
      if (request_.rates.empty() && !input.score.is_preset) rates = {input.score.rate};
      report.findings = find_mistakes(std::move(input.score), choices, rates, request_.allowed);
      report.findings.insert(report.findings.end(), changes.begin(), changes.end());
    });
    for (Finding& finding : report.findings)
      finding.is_denied = finding.rule() == Rule::changed || request_.denied.has(finding.rule());
    for (Verdict& verdict : report.verdicts) {
      verdict.input = input.name;
      for (std::string& warning : verdict.warnings) warning.insert(0, input.name + ": ");
      verdict.warnings.insert(verdict.warnings.begin(), input.warnings.begin(),
                              input.warnings.end());
    }
    return report;
  }

  InputsRequest request_;
  const std::string& output_;
  std::optional<BaselineCheck> baseline_;
  std::vector<std::string> folders_;
  std::vector<std::string> files_;  // That were read.
  VerifyReport report_;
};

}  // namespace

VerifyReport verify_inputs(InputsRequest request, const std::string& output) {
  return Run(std::move(request), output).run();
}

InputReport attempt(const std::string& name, const std::function<InputReport()>& check) {
  try {
    return check();
  } catch (const InputError& error) {
    Verdict verdict{input_name(name), 0, error.what()};
    if (const auto* const placed = dynamic_cast<const PlacedError*>(&error))
      verdict.error_place = placed->place();
    return {verdict.input, {verdict}};
  }
}

}  // namespace adsr::cli
