// The equations of docs/equations.md, scalar and in double. They share no code with the planner or
// the kernels, since verifying would otherwise compare a thing with itself.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "adsr/envelope/envelope.h"

namespace adsr::reference {

/// How a level moves. Times here and below are in seconds.
struct Law {
  enum class Shape : std::uint8_t { flat, linear, bent, one_pole, polynomial };

  Shape shape = Shape::flat;
  double origin = 0;
  double from = 0;
  double to = 0;
  double span = 0;  ///< The stage's time, or tau for one_pole.
  double bend = 0;
  double whole_bend = 0;  ///< expm1(bend).
  int degree = 1;

  /// Outside its stage, the same formula carried on; a polynomial stays where it has arrived.
  [[nodiscard]] double at(double time) const;

  /// What `at` gives from `first` on, at even steps within the stage.
  void fill(std::span<double> levels, double first, double step) const;

  /// The same in two halves, of which the first serves for any `first`: the level `i` steps on is
  /// `at(first) + scale_from(first) * rises[i]`. Not for a polynomial.
  void fill_rises(std::span<double> rises, double step) const;
  [[nodiscard]] double scale_from(double first) const;

  /// The factor of time in its exponent; 0 for a straight line or a polynomial.
  [[nodiscard]] double exponent() const;

  /// The level that its exponential tends to, forward or backward in time. Only if it has one.
  [[nodiscard]] double aim() const {
    return shape == Shape::one_pole ? to : from - (to - from) / whole_bend;
  }
  bool operator==(const Law&) const = default;
};

/// A time over which one formula holds: a stage, or part of a release that multiplies the stages.
struct Arc {
  std::string_view name = "idle";
  double begin = 0;
  double end = 0;
  Law law{};
  std::optional<Law> factor{};
  double peak = 1;
  double power = 1;
  bool is_idle = false;
  bool continues = false;  ///< It is of the same stage as the arc before.
  bool is_release = false;
  const Stage* stage = nullptr;  ///< None for a sustain, or if it is idle.
  /// The envelope that has the stage. A legato note plays on in that of an earlier one.
  const Envelope* envelope = nullptr;
  std::size_t stage_index = 0;  ///< In its list; for a sustain, one past the last.

  [[nodiscard]] bool is_flat() const { return !factor && law.shape == Law::Shape::flat; }

  /// Whether it is a stage of its own with an exponential curve, and not one's sustain.
  [[nodiscard]] bool is_one_pole_stage() const {
    return !factor && law.shape == Law::Shape::one_pole && law.origin == begin;
  }

  /// How fast its output bends, at most, in time constants per second.
  [[nodiscard]] double growth() const;

  /// The level before peak and power; it carries on outside the arc, as Law::at does.
  [[nodiscard]] double raw_at(double time) const;

  /// With the peak and the power.
  [[nodiscard]] double output_from(double raw) const;
  /// For an instant inside the arc.
  [[nodiscard]] double output_at(double time) const;

  /// The same from `first` on, at even steps, for at most kMostFilled instants.
  void fill_outputs(std::span<double> outputs, double first, double step) const;

  static constexpr std::size_t kMostFilled = 512;
};

struct Note {
  std::shared_ptr<const Envelope> envelope;
  double start = 0;
  double duration = 0;
};

/// Visits, in order, the arcs of one voice that plays `notes`, which are in order of their
/// starts. The arcs cover all time: the first and the last are idle and without end.
void trace(std::span<const Note> notes, const std::function<void(const Arc&)>& visit);

/// The first frame at or after a finite instant, with the allowance of 1e-6 of a frame.
std::int64_t first_frame(double time, double rate);

}  // namespace adsr::reference
