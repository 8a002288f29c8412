#include "adsr/io/file/find_scores.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "adsr/core/error.h"
#include "adsr/core/text.h"

namespace adsr {

FolderContents find_scores(const std::string& folder) {
  namespace fs = std::filesystem;
  constexpr std::array<std::string_view, 6> kExtensions{".json", ".jsonc", ".mid",
                                                        ".midi", ".kar",   ".rmi"};
  FolderContents contents;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = lower(entry->path().filename().string());
    if (name.starts_with('.')) entry.disable_recursion_pending();
    std::error_code ignored;
    const bool is_folder = entry->is_directory(ignored);
    if (is_folder && !entry->is_symlink(ignored)) continue;
    // A broken link counts as a score, to be reported. A pipe would wait for ever.
    const bool is_score = !name.starts_with('.') && !name.ends_with(".schema.json") && !is_folder &&
                          !entry->is_other(ignored) &&
                          std::ranges::count(kExtensions, fs::path(name).extension().string()) > 0;
    (is_score ? contents.scores : contents.others).push_back(entry->path());
  }
  if (error)
    throw InputError(fmt::format("{}: cannot read the folder: {}", folder, error.message()));
  std::ranges::sort(contents.scores);
  std::ranges::sort(contents.others);
  return contents;
}

}  // namespace adsr
