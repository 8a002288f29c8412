#pragma once

#include <optional>

#include "adsr/analysis/measure/amplitude.h"
#include "adsr/analysis/measure/control.h"
#include "adsr/analysis/measure/modulation.h"
#include "adsr/analysis/measure/pitch.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::measure {

/// A part of a signal as a level over time.
struct Excerpt {
  Trace trace;
  Carrier carrier;
};

/// Tells the kind unless it is given. Throws InputError if the signal is silent or too short.
/// If the envelope `may_loop`, fast swings on one side of the rest do not make a signal audio.
SignalKind kind_of(const Signal& signal, std::optional<SignalKind> given, bool may_loop = false);

/// Gives the level of any part of a signal, whatever its kind. The signal must outlive it.
class Follower {
 public:
  /// What is known of an excerpt of a tone.
  struct Hint {
    std::optional<double> period;  ///< In frames; it overrules a very different one.
    double least_window = 0;
  };

  /// For a kind from kind_of. `rest` overrules the rest level that is found, or the noise floor.
  Follower(const Signal& signal, SignalKind kind, std::optional<double> rest = {});

  /// From now on, the traces of a tone are without this.
  void correct(Factor correction);

  [[nodiscard]] const Signal& signal() const { return signal_; }
  [[nodiscard]] SignalKind kind() const { return kind_; }
  [[nodiscard]] const Rest& rest() const { return rest_; }
  [[nodiscard]] bool is_pitched() const { return longest_period_.has_value(); }

  /// All of it, smooth enough for the lowest tone in it.
  [[nodiscard]] const Trace& overview() const { return overview_; }

  /// The level of a tone's trace between notes, or 0.
  [[nodiscard]] double floor_rms() const { return overview_.noise.floor_rms(); }

  /// One point or more, over the periods of the tone that sounds between the two instants.
  [[nodiscard]] Excerpt excerpt(double begin, double end, const Hint& hint = {{}, 0}) const;

  /// Of this signal or another, in the way in which this one's tones are followed.
  [[nodiscard]] Trace follow(const Signal& signal, double begin, double end, double window) const {
    return follow_amplitude(signal, begin, end, window, is_sharp_pulse_);
  }

  [[nodiscard]] std::vector<PitchRun> pitch_runs(double begin, double end) const {
    return is_pitched() ? measure::pitch_runs(signal_, overview_, begin, end)
                        : std::vector<PitchRun>();
  }
  /// The window of that excerpt of a tone.
  [[nodiscard]] double window_between(double begin, double end) const;

 private:
  void follow_tones();
  [[nodiscard]] double window_of(std::optional<double> period, double begin, double end) const;
  [[nodiscard]] std::size_t frame_at(double time) const;

  [[nodiscard]] std::optional<double> period_between(double begin, double end) const;

  const Signal& signal_;
  SignalKind kind_ = SignalKind::control;
  Rest rest_;
  std::optional<double> longest_period_;
  Trace overview_;

  bool is_sharp_pulse_ = false;

  Factor correction_;
  double fine_step_ = 0;  // To which a control signal without noise was rounded.
};

}  // namespace adsr::measure
