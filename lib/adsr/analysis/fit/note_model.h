// The unknowns of a fit, which are one note's settings and its gate, and the curve that they give.
// Times are in seconds.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "adsr/analysis/model/sections.h"
#include "adsr/envelope/envelope.h"

namespace adsr::fit {

enum class Shape : std::uint8_t { linear, bent, one_pole, polynomial };

struct Ramp {
  double time = 0;  ///< Of a one-pole, kTimeConstants time constants.
  double bend = 0;
  Shape shape = Shape::linear;
  int degree = 1;  ///< Over 1 for a polynomial.
};

/// How much of the decay a note shows.
enum class Decay : std::uint8_t {
  none,        ///< It stays at its peak.
  to_sustain,  ///< All of it.
  cut,         ///< It runs until the gate ends, and `sustain` is the level there.
  to_silence,  ///< The sustain is 0.
};

/// What a note-on does to the note before.
enum class Takeover : std::uint8_t {
  silence,  ///< That one is over.
  level,    ///< The attack goes on from its level.
  zero,     ///< It stops at once.
  overlap,  ///< It rings on, and the powers add up.
};

/// A steady wave that multiplies a note: 1, plus its harmonics.
struct Tremolo {
  static constexpr std::size_t kHarmonics = 3;

  double rate = 0;    ///< In hertz.
  double origin = 0;  ///< The instant of the harmonics' phases.
  std::array<double, kHarmonics> cosines{};
  std::array<double, kHarmonics> sines{};

  [[nodiscard]] double at(double time) const;
};

struct NoteModel {
  double start = 0;
  double gate = 0;  ///< Without a release, as long as the note is seen.
  double gain = 1;  ///< The trace's level at the peak.
  double rest = 0;  ///< The trace's level without the note.
  Ramp attack{};
  double hold = 0;
  Ramp decay{};
  double sustain = 1;
  Ramp release{};
  double power = 1;
  std::optional<Dialect> like{};     ///< Its shapes take the place of the ramps'.
  std::optional<Tremolo> tremolo{};  ///< Needs readings that are short beside its cycle.

  // The form, which says which of the above are unknowns.
  Takeover takeover = Takeover::silence;
  Decay decay_form = Decay::none;
  bool has_attack = true;  ///< If not, it is under way at `start`.
  bool has_hold = false;
  bool has_release = false;
  bool has_free_power = false;
  bool is_start_known = false;
  bool is_gate_known = false;

  [[nodiscard]] double peak_time() const { return start + attack.time + hold; }
  [[nodiscard]] double note_off() const { return start + gate; }
  [[nodiscard]] bool has_decay() const { return decay_form != Decay::none; }
};

/// Without the clamp.
Adsr settings_of(const NoteModel& model);

/// With a peak of 1.
Envelope envelope_of(const NoteModel& model);

/// With the values that its form implies. Nothing of the note is seen after `horizon`.
NoteModel completed(NoteModel model, double horizon);

/// The same curve from `start` on, which is then known. Unchanged if that is past the attack.
NoteModel with_start_at(NoteModel model, double start);

/// For a bend under 0: a one-pole with the same time constant and the same level to head for.
NoteModel with_one_pole(NoteModel model, Ramp NoteModel::*which);

/// The same curve for a note that falls to silence in one stage, with that stage as the release.
NoteModel with_fall_as_release(NoteModel model);

/// A model's level over time, by the reference equations, in the units of its trace.
class ModelCurve {
 public:
  /// A note that takes over from `earlier` follows that one up to its start.
  explicit ModelCurve(const NoteModel& model, const ModelCurve* earlier = nullptr);

  /// With a smoothing, as a trace shows it.
  [[nodiscard]] double at(double time, model::Smoothing smoothing = {}) const {
    return model::level_at(sections_, time, smoothing);
  }

  /// The instants at which one formula gives way to the next, from the note's start on.
  [[nodiscard]] std::vector<double> corners() const;

  /// From the note's start on.
  [[nodiscard]] model::Sections own_sections() const;

  /// When the level passes `level`, if it does so once between the two instants.
  [[nodiscard]] double crossing(double level, double early, double late) const;

 private:
  double start_;
  std::shared_ptr<const Envelope> envelope_;
  std::shared_ptr<const Envelope> earlier_envelope_;  // Sections point into both.
  std::vector<model::Section> sections_;
};

}  // namespace adsr::fit
