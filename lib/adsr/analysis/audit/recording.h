// What a synth made of a sheet, cut into its cases. Times are in seconds from the file's beginning.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/analysis/audit/sheet.h"
#include "adsr/analysis/audit_evidence.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/signal.h"

namespace adsr::audit {

/// Has the synth play a sheet, and returns a signal that lasts until the closing note at least.
/// `name` tells the recordings of one audit apart, and a later one replaces an earlier of its name.
using Player = std::function<Signal(const Sheet& sheet, Setup setup, const std::string& name)>;

/// No longer is waited for a note to settle, or to end.
inline constexpr Seconds kLongestWait{32};

/// Whether a signal stays under -60 dBFS once its DC is removed.
bool is_silent(const Signal& signal);

class Recording {
 public:
  /// Plays the sheet. The kind of signal is told from the samples unless it is given.
  Recording(const Player& play, std::string_view what, Sheet sheet, Setup setup,
            std::optional<SignalKind> kind = {});

  [[nodiscard]] const Sheet& sheet() const { return sheet_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Signal& signal() const { return signal_; }
  [[nodiscard]] SignalKind kind() const { return kind_; }
  [[nodiscard]] bool is_pitched() const { return is_pitched_; }

  /// The highest level of its held notes, or of any note if those are silent.
  [[nodiscard]] double peak() const { return peak_; }

  /// How late a held note is heard: the latency, and any delay stage.
  [[nodiscard]] double lag() const { return lag_; }

  /// By how much that differs from note to note, as it does where events are rounded to blocks.
  [[nodiscard]] double jitter() const { return jitter_; }

  [[nodiscard]] std::vector<std::size_t> cases_for(Purpose purpose) const;
  [[nodiscard]] Spot spot(std::size_t index, double time) const;

  /// From just before a case until just before the next.
  [[nodiscard]] measure::Trace level_of(std::size_t index) const;

  /// The same for its samples, from one case to the end of another.
  [[nodiscard]] Signal signal_of(std::size_t first, std::size_t last) const;

  /// The level of each case for this purpose, with its time counted from when it is heard.
  [[nodiscard]] std::vector<measure::Trace> takes_for(Purpose purpose) const;

  /// The factor by which the level of its held notes moves, other than with their stages.
  [[nodiscard]] double wavering() const;

  [[nodiscard]] bool is_audible(std::size_t index) const;

  /// How long a case sounds after its last note-off. None if it is not seen to end.
  [[nodiscard]] std::optional<Seconds> ringing_of(std::size_t index) const;

  /// The first case that is not seen to end.
  [[nodiscard]] std::optional<std::size_t> first_unended() const;

 private:
  void follow(std::optional<SignalKind> kind);
  void find_lag();

  Sheet sheet_;
  Setup setup_;
  std::string name_;
  Signal signal_;
  SignalKind kind_ = SignalKind::audio;
  bool is_pitched_ = false;
  measure::Trace level_;
  double peak_ = 0;
  double silence_ = 0;  // The level under which a note has ended.
  double lag_ = 0;
  double jitter_ = 0;
};

}  // namespace adsr::audit
