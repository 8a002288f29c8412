// The user's program that renders a MIDI file, as the player of an audit.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/io/report/audit_report.h"

namespace adsr::cli {

struct RendererOptions {
  std::vector<std::string> words;  ///< The program and its arguments, with names in braces.
  std::optional<Seconds> timeout;
  std::string keep;  ///< A folder, or empty.
  Pitch pitch;
  double velocity = 1;

  [[nodiscard]] bool uses(std::string_view name) const;
};

/// The text with each `{NAME}` replaced by its value. Values are not searched again.
std::string filled_in(std::string_view text, const Assignments& values);

/// The options must outlive it. It throws InputError if the program misbehaves.
audit::Player player_for(const RendererOptions& options, const AuditRun& run, std::string progress);

}  // namespace adsr::cli
