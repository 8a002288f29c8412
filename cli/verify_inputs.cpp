#include "cli/verify_inputs.h"

#include <filesystem>
#include <optional>
#include <utility>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/verify/verify.h"
#include "adsr/core/parallel.h"
#include "adsr/io/file/find_scores.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "adsr/io/score/builtin_presets.h"
#include "cli/baseline_check.h"
#include "cli/console.h"
#include "cli/options.h"

namespace adsr::cli {
namespace {

// One thing to check, and what came of it.
struct Job {
  enum class Source : std::uint8_t { argument, folder, builtin };

  std::string name;
  Source source = Source::argument;
  std::optional<InputReport> report{};  // None while it is to do, or if it was passed over.
  std::vector<std::string> files{};     // That were read.
};

class Run {
 public:
  Run(InputsRequest request, const std::string& output)
      : request_(std::move(request)), output_(output) {
    request_.load.keeps_origins = true;
    if (request_.baseline.empty()) return;
    baseline_.emplace(request_.baseline, request_.updates);
    if (baseline_->is_itself(output))
      throw InputError(output + ": the report would overwrite the baseline");
  }

  VerifyReport run() {
    list_jobs();
    std::vector<std::string> files;
    for (const Job& job : jobs_) {
      if (job.source != Job::Source::builtin) files.push_back(job.name);
    }
    refuse_to_overwrite(output_, files);
    SharedProgress progress(progress_line("verifying"), jobs_.size());
    parallel_for(jobs_.size(), [&](std::size_t index) {
      if (!jobs_[index].report) do_job(jobs_[index], progress.of_step(index));
    });
    for (Job& job : jobs_) {
      refuse_to_overwrite(output_, job.files);
      job.report ? report_.inputs.push_back(std::move(*job.report))
                 : report_.passed_over->push_back(job.name);
    }
    if (baseline_ && !(request_.updates && report_.inputs.empty()))
      baseline_->finish(folders_, report_);
    if (report_.inputs.empty())
      throw InputError(request_.inputs.front() + ": nothing to check, other than a baseline");
    return std::move(report_);
  }

 private:
  void list_jobs() {
    if (request_.inputs.empty() && !describes_input(request_.load)) {
      for (const BuiltinPreset& preset : builtin_presets())
        jobs_.push_back({std::string(preset.name), Job::Source::builtin});
      return;
    }
    request_.inputs = inputs_or_default(request_.inputs, request_.load);
    for (const std::string& name : request_.inputs) {
      std::error_code error;
      if (!std::filesystem::is_directory(name, error)) {
        // A pattern such as presets/*.json also names the baseline.
        if (!is_the_baseline(name)) jobs_.push_back({name});
        continue;
      }
      try {
        list_folder(name);
      } catch (const InputError& failure) {
        jobs_.push_back({name, Job::Source::argument, error_report(name, failure)});
      }
    }
  }

  void list_folder(const std::string& folder) {
    if (!report_.passed_over) report_.passed_over.emplace();
    const FolderContents contents = find_scores(folder);
    folders_.push_back(folder);
    for (const std::string& file : contents.others) {
      if (!is_the_baseline(file)) report_.passed_over->push_back(file);
    }
    for (const std::string& file : contents.scores) {
      if (!is_the_baseline(file)) jobs_.push_back({file, Job::Source::folder});
    }
    if (contents.scores.empty())
      throw InputError(folder + ": nothing to check: the folder has no .json or .mid files");
  }

  [[nodiscard]] bool is_the_baseline(const std::string& file) const {
    return baseline_ && baseline_->is_itself(file);
  }

  void do_job(Job& job, const ProgressReport& progress) {
    try {
      Input input =
          job.source == Job::Source::builtin
              ? load_bytes(std::string(find_builtin(job.name)->json), job.name, request_.load)
              : load_input(job.name, request_.load);
      input.is_builtin |= job.source == Job::Source::builtin;
      job.files = input.files;
      job.report = check(std::move(input), progress);
    } catch (const BaselineAsInput& error) {
      if (job.source != Job::Source::folder) job.report = error_report(job.name, error);
    } catch (const InputError& error) {
      job.report = error_report(job.name, error);
    }
    if (progress) progress(1);
  }

  InputReport check(Input input, const ProgressReport& progress) {
    const NoteChoices choices = choices_of(request_.load);
    std::vector<SampleRate> rates = request_.rates;
    if (rates.empty()) rates = {SampleRate(44100), SampleRate(48000), SampleRate(96000)};
    InputReport report{input.name};
    report.advice = input.advice;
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
      verdict.reader_warnings = input.warnings;
    }
    return report;
  }

  InputsRequest request_;
  const std::string& output_;
  std::optional<BaselineCheck> baseline_;
  std::vector<std::string> folders_;
  std::vector<Job> jobs_;
  VerifyReport report_;
};

}  // namespace

VerifyReport verify_inputs(InputsRequest request, const std::string& output) {
  return Run(std::move(request), output).run();
}

InputReport error_report(const std::string& name, const InputError& error) {
  Verdict verdict{input_name(name), 0, error.what()};
  if (const auto* const placed = dynamic_cast<const PlacedError*>(&error))
    verdict.error_place = placed->place();
  return {verdict.input, {verdict}};
}

}  // namespace adsr::cli
