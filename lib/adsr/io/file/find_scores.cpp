#include "adsr/io/file/find_scores.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "adsr/core/error.h"
#include "adsr/core/text.h"

namespace adsr {

std::vector<std::string> find_scores(const std::string& folder) {
  namespace fs = std::filesystem;
  constexpr std::array<std::string_view, 6> kExtensions{".json", ".jsonc", ".mid",
                                                        ".midi", ".kar",   ".rmi"};
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = lower(entry->path().filename().string());
    if (name.starts_with('.')) entry.disable_recursion_pending();
    if (name.starts_with('.') || name.ends_with(".schema.json")) continue;
    // A broken link stays in the list, to be reported. A pipe would wait for ever.
    std::error_code ignored;
    if (entry->is_directory(ignored) || entry->is_other(ignored)) continue;
    if (std::ranges::count(kExtensions, fs::path(name).extension().string()) > 0)
      paths.push_back(entry->path());
  }
  if (error)
    throw InputError(fmt::format("{}: cannot read the folder: {}", folder, error.message()));
  if (paths.empty())
    throw InputError(folder + ": nothing to check: the folder has no .json or .mid files");
  std::ranges::sort(paths);
  return paths;
}

}  // namespace adsr
