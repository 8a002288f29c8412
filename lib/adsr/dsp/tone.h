#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "adsr/dsp/block.h"
#include "adsr/dsp/clock_piece.h"
#include "adsr/dsp/phase.h"
#include "adsr/dsp/residuals.h"

namespace adsr::dsp {

enum class Shape : std::uint8_t { sine, triangle, saw, pulse };

/// A periodic wave of amplitude `gain`.
struct Tone {
  Shape shape = Shape::sine;
  Phase phase;
  double width = 0.5;  ///< The part of a pulse's cycle that is high.
  float gain = 1;
};

/// Band-limited, and without delay.
void fill_tone(Block& out, const Tone& tone);

/// Frames on each side of a block whose phase a swept tone needs.
inline constexpr std::size_t kSweepMargin = kEdgeReach + 2;

/// The same at a changing pitch, for the frames from `first`. A frame's phase is `start + step *
/// clock`, and `step` may pass 0.5. Frames whose frequency is half the rate or more are silent.
/// `clock` covers the block and its margins, in pieces of at most kBlockFrames.
void fill_swept_tone(Block& out, const Tone& tone, std::span<const ClockPiece> clock,
                     std::int64_t first);

}  // namespace adsr::dsp
