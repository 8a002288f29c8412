// The level of a whole signal, as a check reads it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/measure/follower.h"

namespace adsr::measure {

/// Times are in seconds, on the signal's own axis.
struct Measured {
  struct Cut {
    double begin;
    double end;
  };

  std::vector<Trace> traces;  ///< In order of time; a tone has one for each note.
  double rate = 0;            ///< Frames per second.
  double begin = 0;           ///< The time of the first sample.
  double end = 0;             ///< A frame after the last.
  double lowest = 0;          ///< Of the values, which for a tone are powers.
  double highest = 0;
  double resolution = 0;    ///< The step to which a control signal was rounded.
  double crest = 1;         ///< A tone's peak over its RMS.
  std::vector<Cut> cuts{};  ///< Where points were left out.
  /// A tone's power in its first and its last window, which the points all but miss.
  std::vector<Reading> edges{};

  [[nodiscard]] bool is_tone() const { return traces.front().is_tone(); }
  [[nodiscard]] const Noise& noise() const { return traces.front().noise; }
  /// The trace that holds an instant, or else the next, or the last.
  [[nodiscard]] const Trace& trace_at(double time) const;
  /// The mean between two instants, within one trace; none if no point lies there.
  [[nodiscard]] std::optional<Reading> read(double first, double last) const;
  /// The same, but the middle point alone where there is no noise to average.
  [[nodiscard]] std::optional<Reading> sample(double first, double last) const;
  /// With only the points between two instants, and so perhaps with no trace.
  [[nodiscard]] Measured between(double first, double last) const;
  /// Without the points between two instants.
  [[nodiscard]] Measured without(double first, double last) const;
};

/// The samples as they are, with their noise and their resolution. The signal must outlive the
/// result.
Measured measure_control(const Signal& signal);

/// The level of each note over its own periods. `starts` are the rising instants at about which
/// the notes begin. Throws InputError if the signal is too short for one point.
Measured measure_tones(const Follower& follower, double noise_floor,
                       std::span<const double> starts);

/// A whole note begins or ends at rest, so only the signal's ends are taken for it. Where they
/// differ both polarities may do, and the likelier comes first. Throws InputError if no note stands
/// out.
std::vector<Rest> possible_rests(const Measured& measured);

}  // namespace adsr::measure
