#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace adsr::test {

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

struct Sound {
  int rate = 0;
  int channels = 0;
  std::vector<float> samples;
};

/// A fixture with an empty folder, in which it runs the program as a user would.
class Workspace : public testing::Test {
 protected:
  Workspace();
  ~Workspace() override;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ / name; }
  void write(const std::string& name, std::string_view bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] Sound read_sound(const std::string& name) const;

  /// Sorted, and with hidden ones.
  [[nodiscard]] std::vector<std::string> files() const;

  /// Runs a bash command line in the folder, with `adsr` on the path.
  [[nodiscard]] Outcome run(const std::string& command) const;

  /// Expects status 0, and returns standard output.
  std::string succeed(const std::string& command) const;  // NOLINT(modernize-use-nodiscard)

  /// Expects `status`, and a message that holds `part`.
  void expect_refusal(const std::string& command, std::string_view part, int status = 2) const;

 private:
  std::filesystem::path root_;
  std::filesystem::path folder_;
};

/// Whether `text` holds `part`, with both in the failure message.
testing::AssertionResult holds(std::string_view text, std::string_view part);

std::string read_file(const std::filesystem::path& path);

}  // namespace adsr::test
