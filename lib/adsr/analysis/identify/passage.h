#pragma once

#include <optional>

#include "adsr/analysis/fit/note_model.h"

namespace adsr::identify {

/// A part of a signal that begins with an onset. Times are in seconds.
struct Passage {
  double begin = 0;
  double onset = 0;
  double end = 0;
  double horizon = 0;              ///< The next onset if that cuts it short, and else its end.
  bool follows = false;            ///< The note before still sounds at its onset.
  bool is_legato = false;          ///< Its onset is a new pitch, and no rise.
  double rise = 1;                 ///< How many times the level grows at its onset.
  std::optional<double> period{};  ///< In frames, of the pitch that lasts in it, if that is known.
  std::optional<fit::Ramp> release{};  ///< As a later note of its melody shows it.

  // What the user said of it.
  bool is_one_note = false;
  std::optional<double> start{};
  std::optional<double> gate{};
};

}  // namespace adsr::identify
