// The clock of an oscillator whose pitch moves: the integral of its frequency ratio, in frames.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace adsr::dsp {

/// The clock over some frames, as a polynomial in the frames since `centre`.
struct ClockPiece {
  static constexpr std::size_t kTerms = 6;

  std::int64_t end_frame = 0;  ///< The first that belongs to a later piece.
  double centre = 0;
  std::array<double, kTerms> terms{};  ///< From the constant up.
  double fastest = 0;                  ///< No ratio in the piece is higher.

  [[nodiscard]] double at(double position) const;
  [[nodiscard]] double ratio_at(double position) const;

  [[nodiscard]] bool is_steady() const {
    return terms[2] == 0 && terms[3] == 0 && terms[4] == 0 && terms[5] == 0;
  }
};

/// Where a piece samples the ratio, from -1 at its beginning to 1 at its end. These are the nodes
/// of Gauss-Lobatto quadrature, which is exact for polynomials up to degree 11.
inline constexpr std::array kClockNodes{-1.0, -0.83022389627856693, -0.46884879347071421,
                                        0.0,  0.46884879347071421,  0.83022389627856693,
                                        1.0};

/// A piece whose clock is 0 at its beginning.
struct ClockFit {
  ClockPiece piece;
  double total = 0;  ///< The clock at its end. It is exact where `error` is merely small.
  double error = 0;  ///< The most by which the piece is off.
};

/// For the frames from `begin` to `end`, which need not be whole.
ClockFit steady_clock(double begin, double end, double ratio);
ClockFit fit_clock(double begin, double end, const std::array<double, kClockNodes.size()>& ratios);

}  // namespace adsr::dsp
