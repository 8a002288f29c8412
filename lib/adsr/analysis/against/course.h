#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/reference.h"

namespace adsr::against {

/// A note that a signal should hold, with the factor that its velocity and gain give.
struct PlayedNote {
  reference::Note note;
  double scale = 1;
};

/// A piece of the equations, and where it stands among the gates.
struct Part {
  reference::Piece piece;
  double scale = 1;
  std::size_t note = 0;
  bool begins_note = false;
  bool begins_release = false;  ///< At a note-off.

  [[nodiscard]] bool begins_on_gate() const { return begins_note || begins_release; }
  [[nodiscard]] double level_at(double time) const { return scale * piece.output_at(time); }
};

/// From one corner of the expected curve to the next. It has several parts where no corner parts
/// them, and perhaps none if it is a jump.
struct Leg {
  std::size_t first_part = 0;
  std::size_t end_part = 0;
  double begin = 0;
  double end = 0;
  double from = 0;
  double to = 0;
  fit::Link link{};
  bool begins_note = false;  ///< It is the first of its note that moves.
  /// Of a one-pole curve that a gate ends, whose pace shows in its bend and not in its length.
  std::optional<double> tau{};

  [[nodiscard]] bool is_jump() const { return begin == end; }
  [[nodiscard]] bool is_silent() const { return link.form == fit::Link::Form::flat && to == 0; }
};

/// What the equations say of a series of notes. The first and the last leg are silent, and endless.
struct Course {
  std::vector<Part> parts;
  std::vector<Leg> legs;

  /// `notes` are in order, and must outlive the result. Throws InputError past a limit on stages.
  static Course of(std::span<const PlayedNote> notes);

  [[nodiscard]] double level_at(double time) const;
  [[nodiscard]] double highest() const;
};

}  // namespace adsr::against
