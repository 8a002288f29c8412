#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/json/value.h"
#include "adsr/io/score/quantity.h"

namespace adsr {

/// Reads presets and what they inherit from. Throws InputError.
class PresetReader {
 public:
  /// Each file that it opens is added to `files`.
  PresetReader(Warnings& warnings, std::vector<std::string>& files, bool keeps_origins)
      : warnings_(warnings), files_(files), keeps_origins_(keeps_origins) {}

  /// Whether to note where each setting was written.
  [[nodiscard]] bool keeps_origins() const { return keeps_origins_; }

  /// For when one preset will play every note. A note's instrument then need not exist.
  void expect_replacement() { are_replaced_ = true; }
  [[nodiscard]] bool are_replaced() const { return are_replaced_; }

  /// For times in beats; a score sets it before its instruments are read.
  [[nodiscard]] Tempo& tempo() { return tempo_; }

  /// A preset's object, or the name of one. Paths in it are relative to `folder`.
  Instrument read(const json::Value& value, const std::filesystem::path& folder);

  Instrument read_file(const std::string& path);

  /// A preset's text, from the program itself. It has no origins, since it has no file.
  Instrument read_text(std::string_view name, std::string_view text);

 private:
  Instrument inherit(const json::Value& reference, const std::filesystem::path& folder);

  Warnings& warnings_;
  std::vector<std::string>& files_;
  bool keeps_origins_;
  bool are_replaced_ = false;
  Tempo tempo_;
  std::vector<std::filesystem::path> chain_;  // The files that are being inherited from.
  std::map<std::filesystem::path, Instrument> inherited_;
};

}  // namespace adsr
