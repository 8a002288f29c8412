#include "cli/baseline_check.h"

#include <algorithm>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/file/output_file.h"
#include "cli/console.h"

namespace adsr::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kBuiltinMark = "built-in:";

// One name for a folder, from whatever working folder and through whatever links it is reached.
fs::path resolved_folder(const fs::path& folder) {
  return fs::weakly_canonical(fs::absolute(folder / "."));
}

// A file that is a link keeps its own name.
fs::path resolved_file(const fs::path& file) {
  return resolved_folder(file.parent_path()) / file.filename();
}

}  // namespace

BaselineCheck::BaselineCheck(std::string path, bool updates)
    : path_(std::move(path)),
      updates_(updates),
      folder_(resolved_file(path_).parent_path()),
      update_{path_} {
  if (path_ == "-")
    throw InputError("--baseline: it needs a file, since its paths start from there");
  std::error_code error;
  const bool exists = fs::exists(path_, error);
  if (!exists && !updates_)
    throw InputError(path_ + ": there is no such baseline; add --update to write it");
  std::string bytes = exists ? read_all(open_input(path_), path_) : "";
  // Anything else that is not a sound baseline may be the user's work, so --update leaves it alone.
  if (!updates_ || !bytes.empty()) baseline_ = parse_baseline(std::move(bytes), path_);
}

bool BaselineCheck::is_itself(const std::string& file) const {
  std::error_code error;
  return fs::equivalent(file, path_, error) ||
         (file != "-" && !fs::exists(file, error) && resolved_file(file) == resolved_file(path_));
}

std::string BaselineCheck::key_of(const fs::path& resolved) const {
  // JSON holds only UTF-8, and a file's name may be any bytes.
  return printable(resolved.lexically_relative(folder_).generic_string());
}

bool BaselineCheck::is_gone(const std::string& key) const {
  std::error_code error;
  return !key.starts_with(kBuiltinMark) && !checked_.contains(key) &&
         !fs::is_regular_file(folder_ / key, error);
}

std::vector<Finding> BaselineCheck::check(const Input& input) {
  if (input.name == input_name("-"))
    throw InputError("a baseline records files by their paths, and standard input has none");
  const std::string key =
      input.is_builtin ? std::string(kBuiltinMark) + input.name : key_of(resolved_file(input.name));
  Record record = record_of(input.score);
  const std::scoped_lock lock(mutex_);
  checked_.insert(key);
  const auto stored = baseline_.inputs.find(key);
  const bool is_new = stored == baseline_.inputs.end();
  std::vector<Finding> changes =
      is_new ? std::vector{Finding{.evidence = evidence::NewInput{}, .place = {input.name, 1, 1}}}
             : find_changes(stored->second.record, record, input.score);
  if (!updates_) return changes;
  // A record that still holds stays as it is, so that another machine's last digits make no diff.
  if (!changes.empty()) {
    ++(is_new ? update_.added : update_.changed);
    baseline_.inputs[key] = {std::move(record)};
  }
  return {};
}

void BaselineCheck::finish(std::span<const std::string> folders, VerifyReport& report) {
  if (updates_) {
    if (std::ranges::any_of(report.inputs, &InputReport::has_error))
      return print_error(path_ + ": not updated, since an input could not be checked");
    update_.removed =
        std::erase_if(baseline_.inputs, [this](const auto& entry) { return is_gone(entry.first); });
    write_file(path_, baseline_as_json(baseline_));
    report.update = update_;
    return;
  }
  for (const auto& [key, entry] : baseline_.inputs) {
    if (!is_gone(key)) continue;
    for (const std::string& folder : folders) {
      const fs::path within =
          (folder_ / key).lexically_normal().lexically_relative(resolved_folder(folder));
      if (within.empty() || *within.begin() == "..") continue;
      report.inputs.push_back(
          {(folder / within).string(),
           {},
           {{.evidence = evidence::GoneInput{}, .place = entry.place, .is_denied = true}}});
      break;
    }
  }
}

void BaselineCheck::check(AuditReport& report) {
  std::map<std::string, BaselineRun> gone = std::exchange(baseline_.runs, {});
  for (AuditRun& run : report.runs) {
    const std::string key = run.set.empty() ? "synth" : printable(run.label);
    const audit::RunRecord record = record_of(run.audit);
    const auto stored = gone.extract(key);
    const std::vector<Finding> changes = stored ? find_changes(stored.mapped().record, record)
                                                : std::vector{Finding{evidence::NewInput{}}};
    baseline_.runs[key] = changes.empty() ? stored.mapped() : BaselineRun{record};
    if (!changes.empty()) ++(stored ? update_.changed : update_.added);
    for (Finding change : updates_ ? std::vector<Finding>() : changes) {
      change.place = stored ? stored.mapped().place : Place{path_};
      change.is_denied = true;
      run.findings.push_back(std::move(change));
    }
  }
  if (updates_) {
    update_.removed = gone.size();
    write_file(path_, baseline_as_json(baseline_));
    report.update = update_;
    return;
  }
  for (const auto& [key, run] : gone)
    report.gone.push_back(
        {key, {}, {{.evidence = evidence::GoneRun{}, .place = run.place, .is_denied = true}}});
}

}  // namespace adsr::cli
