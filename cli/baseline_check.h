#pragma once

#include <filesystem>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "adsr/io/baseline/baseline_file.h"
#include "adsr/io/load.h"
#include "adsr/io/report/audit_report.h"
#include "adsr/io/report/verify_report.h"

namespace adsr::cli {

/// The file of --baseline during one run of `verify` or `audit`.
class BaselineCheck {
 public:
  /// Throws InputError if the file is damaged, or if it is missing and is not to be updated.
  BaselineCheck(std::string path, bool updates);

  /// Whether `file` is the baseline itself.
  [[nodiscard]] bool is_itself(const std::string& file) const;

  /// How the input differs from its record. An update reports nothing, and takes the new record.
  /// Several threads may call it at once.
  std::vector<Finding> check(const Input& input);

  /// Adds to the report the recorded files that are gone from `folders`. An update writes the file
  /// instead, unless an input could not be read. Throws OutputError.
  void finish(std::span<const std::string> folders, VerifyReport& report);

  /// All of that for the runs of an audit.
  void check(AuditReport& report);

 private:
  [[nodiscard]] std::string key_of(const std::filesystem::path& resolved) const;
  [[nodiscard]] bool is_gone(const std::string& key) const;

  std::string path_;
  bool updates_;
  std::filesystem::path folder_;  // Absolute, and without links.
  std::mutex mutex_;              // For the members below.
  Baseline baseline_;
  std::set<std::string> checked_;  // Keys.
  BaselineUpdate update_;
};

}  // namespace adsr::cli
