// The rule `changed`: what a baseline records of an input, and how a later run is held to it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "adsr/analysis/finding.h"

namespace adsr {

/// Of a score's own render, or of a preset's A4 at full velocity, whatever the options say.
struct SoundRecord {
  double peak = 0;  ///< This and `rms` are factors of full scale.
  double rms = 0;
  Seconds length{};
};

struct Record {
  Settings settings;  ///< Of a preset, or a score's own.

  /// Those that a score plays, by their names in lower case. The last setting of each is kNotes.
  std::map<std::string, Settings> instruments{};

  SoundRecord sound{};

  /// The setting that stands for an instrument's notes: their number, and a checksum.
  static constexpr std::string_view kNotes = "notes";
};

/// Throws InputError past the limit on output.
Record record_of(const Score& score);

/// `now` is the record of `score`. `stored` may leave out settings that have their usual values.
std::vector<Finding> find_changes(const Record& stored, const Record& now, const Score& score);

}  // namespace adsr
