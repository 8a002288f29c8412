// What the equations say of a series of notes, and how far a signal may stray from that. Times are
// in seconds, on the axis of the notes.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "adsr/analysis/model/criteria.h"
#include "adsr/analysis/model/placement.h"
#include "adsr/analysis/model/reference.h"
#include "adsr/core/time.h"

namespace adsr::model {

/// A note that a signal should hold.
struct PlayedNote {
  reference::Note note;
  std::size_t id = 0;          ///< Its place among all the notes.
  double scale = 1;            ///< From its velocity and gain; 1 for the loudest.
  double tolerance_scale = 1;  ///< Of the level tolerance, for a note with a gain of its own.
  double period = 0;           ///< Of its tone.
  std::shared_ptr<const Adsr> dialect_settings{};  ///< That its stages came from, if any.

  /// How much later than they were asked for its gate events are taken to be. Their corners are
  /// still held to the times that were asked for.
  double on_slip = 0;
  double off_slip = 0;

  std::size_t patch = 0;  ///< The index in the score of the first note with the same settings.
};

using Notes = std::vector<PlayedNote>;

/// Changes a copy of the note's envelope, which other notes may share.
void edit_envelope(PlayedNote& played, const std::function<void(Envelope&)>& edit);

/// An arc of the equations, with its tolerances. Where the gain changes within an arc, each part is
/// a section.
struct Section {
  reference::Arc arc;
  double scale = 1;
  std::size_t note = 0;  ///< The last to have begun, or 0.
  bool begins_on_gate = false;
  double own_tolerance = 0;   ///< Of time: what this stage adds.
  double time_tolerance = 0;  ///< The sum since the last gate event.
  double level_tolerance = 0;
  double period = 0;  ///< Of the note's tone.
  double first_level = 0;
  double last_level = 0;
  double gate_slip = 0;  ///< Of the gate event that it begins on.
  /// The voice moves to a new note's gain, and the level tolerance spans both.
  bool changes_gain = false;

  [[nodiscard]] double length() const { return arc.end - arc.begin; }
  [[nodiscard]] bool is_instant() const { return length() < kCoincident.count(); }

  /// Outside the section, the level at its nearer end.
  [[nodiscard]] double level_at(double time) const {
    return arc.is_flat() ? first_level : scale * arc.output_at(std::min(time, arc.end));
  }

  [[nodiscard]] double highest() const;
};

/// Sections that follow each other.
using Sections = std::span<const Section>;

/// Visits the sections of `notes`, which are in order, from the idle one before them to the idle
/// one after. The notes' envelopes must outlive the sections.
void trace_sections(std::span<const PlayedNote> notes, const Criteria& criteria,
                    const std::function<void(const Section&)>& visit);

/// All of them. Throws InputError past a limit on their number.
std::vector<Section> sections_of(std::span<const PlayedNote> notes, const Criteria& criteria);

/// The same for a curve that nothing is held to, and which needs no tolerances.
inline std::vector<Section> sections_of(std::span<const PlayedNote> notes) {
  return sections_of(notes, {.time = {}, .rate = 1});
}

std::size_t index_at(Sections curve, double time);

/// The level, averaged as a reading with this smoothing was.
double level_at(Sections curve, double time, Smoothing smoothing = {});

struct Band {
  double low;
  double high;
};

/// The levels that level_at takes within `slack` of an instant, at any phase of a tone's wave.
Band band_at(Sections curve, double time, Smoothing smoothing, double slack);

double highest_level(Sections curve, Smoothing smoothing = {});

/// Of the level tolerance. With a free gain, a curve that stays low would hide under all of it.
double level_share(const Criteria& criteria, Sections curve);

/// The first instant at which the curve reaches a level that is no higher than its highest.
double first_time_at(Sections curve, double level);

/// A signal that ends before this lacks a level that is not within tolerance of 0.
double earliest_end(Sections curve);

}  // namespace adsr::model
