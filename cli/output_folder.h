#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace adsr::cli {

/// A folder for several files. If it had to be made and nothing was written, it is removed again.
class OutputFolder {
 public:
  explicit OutputFolder(std::filesystem::path path) : path_(std::move(path)) {}
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Returns the path of a file in it. `owner` says what the file is for. Throws InputError if the
  /// path is already claimed.
  std::string claim(std::string_view name, std::string_view extension, const std::string& owner);

  /// The same for a file that may be elsewhere.
  void claim_path(const std::string& path, const std::string& owner);

  /// Throws OutputError.
  void make();

 private:
  std::filesystem::path path_;
  std::map<std::filesystem::path, std::string> owners_;
  std::vector<std::filesystem::path> made_;  // The innermost comes first.
};

/// A user's text as the name of a visible file, with "_" for what some file system forbids.
std::string safe_file_name(std::string_view text);

}  // namespace adsr::cli
