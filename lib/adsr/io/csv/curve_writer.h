// Envelopes as tables. The writers return the number of rows under the header.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/progress.h"
#include "adsr/core/time_window.h"
#include "adsr/render/plan.h"

namespace adsr {

struct CurveSource {
  const Plan* plan;
  std::vector<Plan::Track> tracks;  ///< In the table's role.
  std::string name;
};

enum class NoteColumn : std::uint8_t { instrument, pitch, velocity };
inline constexpr std::array<std::string_view, 3> kNoteColumnNames{"instrument", "pitch",
                                                                  "velocity"};

struct CurveTable {
  std::string path = "-";
  Role role = Role::amplitude;
  TimeWindow window{};
  std::optional<double> tolerance{};  ///< For straight lines between the rows; none to keep all.
};

/// Writes `frame,time,voice,gate,stage,level`, then the note's columns, and `input` if there are
/// several sources. It goes track by track, each through its first idle frame.
std::size_t write_curves(std::span<const CurveSource> sources, const CurveTable& table,
                         std::span<const NoteColumn> note_columns, const ProgressReport& progress);

/// Writes `time`, and a column for each preset, or for each instrument of a score with the highest
/// level of its voices. All the sources have one rate.
std::size_t write_wide_curves(std::span<const CurveSource> sources, const CurveTable& table,
                              const ProgressReport& progress);

}  // namespace adsr
