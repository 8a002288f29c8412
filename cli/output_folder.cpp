#include "cli/output_folder.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/error.h"
#include "adsr/core/text.h"

namespace adsr::cli {

namespace fs = std::filesystem;

OutputFolder::~OutputFolder() {
  std::error_code is_not_empty;
  for (const fs::path& made : made_) fs::remove(made, is_not_empty);
}

std::string OutputFolder::claim(std::string_view name, std::string_view extension,
                                const std::string& owner) {
  std::string path = path_ / fmt::format("{}.{}", name, extension);
  claim_path(path, owner);
  return path;
}

void OutputFolder::claim_path(const std::string& path, const std::string& owner) {
  std::error_code error;
  const fs::path identity = fs::weakly_canonical(fs::absolute(path, error), error);
  const auto [earlier, is_new] = owners_.emplace(error ? fs::path(path) : identity, owner);
  if (is_new) return;
  throw InputError(
      fmt::format("{} and {} would both be written to {}", earlier->second, owner, path));
}

void OutputFolder::make() {
  std::error_code error;
  for (fs::path path = path_;
       !path.empty() && fs::symlink_status(path, error).type() == fs::file_type::not_found;
       path = path.parent_path()) {
    made_.push_back(path);
  }
  fs::create_directories(path_, error);
  if (error)
    throw OutputError(
        fmt::format("{}: cannot make the folder: {}", path_.string(), error.message()));
}

std::string safe_file_name(std::string_view text) {
  std::string name = printable(trim(text));
  std::ranges::replace_if(
      name,
      [](char letter) {
        return std::string_view(R"(/\:*?"<>|)").find(letter) != std::string_view::npos;
      },
      '_');
  if (name.empty() || name.starts_with('.')) name.insert(0, 1, '_');
  return name;
}

}  // namespace adsr::cli
