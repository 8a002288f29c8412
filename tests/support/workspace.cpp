#include "tests/support/workspace.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "adsr/io/audio/audio_reader.h"
#include "adsr/io/file/input_file.h"

namespace adsr::test {

namespace fs = std::filesystem;

Workspace::Workspace() {
  std::string pattern = fs::temp_directory_path() / "adsr-test-XXXXXX";
  root_ = ::mkdtemp(pattern.data());
  folder_ = root_ / "work";
  fs::create_directory(folder_);
}

Workspace::~Workspace() {
  std::error_code error;
  fs::remove_all(root_, error);
}

void Workspace::write(const std::string& name, std::string_view bytes) const {
  fs::create_directories((folder_ / name).parent_path());
  std::ofstream(folder_ / name, std::ios::binary) << bytes;
}

std::string Workspace::read(const std::string& name) const {
  return read_file(folder_ / name);
}

Sound Workspace::read_sound(const std::string& name) const {
  const Descriptor file = open_input(path(name));
  AudioReader reader = AudioReader::open(file, name).value();
  Sound sound{reader.rate().per_second(), reader.channels(), {}};
  sound.samples.resize(static_cast<std::size_t>(reader.frames() * reader.channels()));
  reader.read(sound.samples);
  return sound;
}

std::vector<std::string> Workspace::files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder_))
    names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

Outcome Workspace::run(const std::string& command) const {
  write("../command", fmt::format("PATH='{}':$PATH\n{}\n",
                                  fs::path(ADSR_PROGRAM).parent_path().string(), command));
  const std::string line = fmt::format(
      "cd '{}' && bash -o pipefail ../command >../out 2>../err </dev/null", folder_.string());
  // NOLINTNEXTLINE(bugprone-command-processor): tests type their commands as users do.
  const int status = std::system(line.c_str());
  return {WEXITSTATUS(status), read("../out"), read("../err")};
}

std::string Workspace::succeed(const std::string& command) const {
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, 0) << command << '\n' << outcome.err << outcome.out.substr(0, 3000);
  return outcome.out;
}

void Workspace::expect_refusal(const std::string& command, std::string_view part,
                               int status) const {
  const Outcome outcome = run(command);
  EXPECT_EQ(outcome.status, status) << command;
  EXPECT_TRUE(holds(outcome.err, part)) << command;
}

testing::AssertionResult holds(std::string_view text, std::string_view part) {
  if (text.find(part) != std::string_view::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "no `" << part << "` in: " << text.substr(0, 3000);
}

std::string read_file(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace adsr::test
