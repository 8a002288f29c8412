#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// What a level does for a while.
enum class Move : std::uint8_t { rest, rise, flat, fall };

/// First guesses for least squares: the best way to lay a series of moves over a trace's corners.
class Sketch {
 public:
  struct Guess {
    Chain chain;  ///< A link for each move, from the first point to the last, with all of it free.
    double error;
  };

  /// `hiss` is the level of a tone's trace at rest.
  Sketch(const level::Trace& trace, double hiss);

  /// Cells that are fine where the trace turns, to compare fits on.
  [[nodiscard]] const std::vector<level::Cell>& cells() const { return cells_; }
  [[nodiscard]] const std::vector<double>& corner_times() const { return times_; }

  /// None if the trace does not move in that order. A rest may take no time.
  [[nodiscard]] std::optional<Guess> lay(std::span<const Move> moves) const;

 private:
  // The best of each move between two corners.
  struct Stretch {
    double mean = 0;
    double from = 0;
    double to = 0;
    double bend = 0;
    double rest_error = 0;
    double flat_error = 0;
    double ramp_error = 0;
  };

  [[nodiscard]] Stretch measure(std::size_t first, std::size_t last,
                                std::span<const level::Cell> cells) const;
  [[nodiscard]] double error_of(Move move, std::size_t first, std::size_t last) const;

  std::vector<level::Cell> cells_;
  std::vector<double> times_;
  std::vector<double> levels_;
  std::vector<Stretch> stretches_;  // By first corner, then last.
};

}  // namespace adsr::fit
