#pragma once

namespace adsr::model {

/// The weights under which a value was averaged: two boxes in turn, of these lengths in seconds.
struct Smoothing {
  double wide = 0;
  double narrow = 0;  ///< A tone's window. What is averaged is then the square of the level.

  [[nodiscard]] double reach() const { return (wide + narrow) / 2; }
};

}  // namespace adsr::model
