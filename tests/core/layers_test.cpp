#include <algorithm>
#include <array>
#include <fstream>

#include "tests/support/workspace.h"

namespace adsr::test {
namespace {

namespace fs = std::filesystem;

std::ptrdiff_t layer_of(const std::string& path) {
  constexpr std::array<std::string_view, 8> kLayers{"core",  "dsp",    "envelope", "timeline",
                                                    "score", "render", "analysis", "io"};
  return std::ranges::find(kLayers, path.substr(0, path.find('/'))) - kLayers.begin();
}

// -1 for what lies in no room, such as the types of results.
std::ptrdiff_t room_of(std::string_view path) {
  constexpr std::array<std::string_view, 17> kRooms{
      "numeric", "model",  "measure",  "separate", "fit",   "identify",
      "compare", "gating", "settings", "explain",  "probe", "check",
      "sound",   "verify", "rules",    "convert",  "audit"};
  const auto room = std::ranges::find_if(kRooms, [path](std::string_view name) {
    return path.starts_with("analysis/" + std::string(name) + "/");
  });
  return room == kRooms.end() ? -1 : room - kRooms.begin();
}

// `load` joins the readers, and the files beside the folders build on all.
std::ptrdiff_t format_of(std::string_view path) {
  constexpr std::array<std::string_view, 12> kFormats{"file/",   "json/",  "csv/",    "audio/",
                                                      "signal/", "score/", "midi/",   "baseline/",
                                                      "load.",   "plot/",  "report/", "probe/"};
  if (!path.starts_with("io/"))
    return layer_of(std::string(path)) < layer_of("io") ? -1 : std::ssize(kFormats);
  const auto holds_path = [path](std::string_view name) {
    return path.substr(3).starts_with(name);
  };
  return std::ranges::find_if(kFormats, holds_path) - kFormats.begin();
}

TEST(Layers, IncludesRunOneWay) {
  const fs::path root = fs::path(ADSR_SOURCE_DIR) / "lib/adsr";
  constexpr std::string_view kOwn = "#include \"adsr/";
  int includes = 0;
  for (const auto& entry : fs::recursive_directory_iterator(root)) {
    if (entry.is_directory()) continue;
    const std::string file = entry.path().lexically_relative(root);
    std::ifstream lines(entry.path());
    for (std::string line; std::getline(lines, line);) {
      const bool is_file_library =
          line.starts_with("#include <nlohmann") || line.starts_with("#include <sndfile");
      EXPECT_TRUE(!is_file_library || file.starts_with("io/")) << file << ": " << line;
      if (!line.starts_with(kOwn)) continue;
      ++includes;
      const std::string included = line.substr(kOwn.size());
      if (file == "io/" + included.substr(0, included.size() - 1)) continue;  // An older path.
      EXPECT_LE(layer_of(included), layer_of(file)) << file << ": " << line;
      EXPECT_TRUE(!file.starts_with("analysis/") || room_of(included) <= room_of(file))
          << file << ": " << line;
      EXPECT_LE(format_of(included), format_of(file)) << file << ": " << line;
      if (!file.starts_with("analysis/model/reference.")) continue;
      EXPECT_TRUE(included == "analysis/model/reference.h\"" || included == "envelope/envelope.h\"")
          << line;
    }
  }
  EXPECT_GT(includes, 100);
}

TEST(Layers, TheOracleSharesNoCodeWithTheLibrary) {
  int files = 0;
  for (const auto& entry : fs::directory_iterator(fs::path(ADSR_SOURCE_DIR) / "tests/oracle")) {
    ++files;
    const std::string text = read_file(entry.path());
    EXPECT_FALSE(holds(text, "adsr/") || holds(text, "tests/support")) << entry.path();
  }
  EXPECT_GT(files, 0);
}

}  // namespace
}  // namespace adsr::test
