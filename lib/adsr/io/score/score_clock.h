#pragma once

#include <vector>

#include "adsr/io/json/value.h"
#include "adsr/io/score/quantity.h"

namespace adsr {

/// An instant or a length in a score. It stays in its written unit, so that sums stay exact.
struct ScoreTime {
  Precise amount{};
  bool is_beats = false;
};

/// Reads a score's times, and turns beats into seconds under its changes of tempo.
class ScoreClock {
 public:
  /// It sets `first_tempo`, which the instruments use, and which must outlive it.
  explicit ScoreClock(Tempo& first_tempo) : first_tempo_(first_tempo) {}

  /// A number, or a list of changes. Throws InputError, as read_time() does.
  void read_tempo(const json::Value& value);

  /// Makes times without a unit count beats.
  void count_beats() { counts_beats_ = true; }

  [[nodiscard]] ScoreTime read_time(const json::Value& value) const;

  [[nodiscard]] bool changes_tempo() const { return sections_.size() > 1; }

  [[nodiscard]] ScoreTime after(ScoreTime instant, ScoreTime length) const;
  [[nodiscard]] ScoreTime later_of(ScoreTime one, ScoreTime other) const;

  [[nodiscard]] Seconds seconds_at(ScoreTime instant) const;

  /// How long `length` lasts if it begins at `instant`.
  [[nodiscard]] Seconds seconds_in(ScoreTime length, ScoreTime instant) const;

 private:
  /// One tempo, from its beat to the next section's.
  struct Section {
    Precise beat;
    double beats_per_minute;
    Precise seconds{};
  };

  [[nodiscard]] const Section& section_at(ScoreTime instant) const;
  [[nodiscard]] Precise in_unit(ScoreTime instant, bool beats) const;

  Tempo& first_tempo_;
  std::vector<Section> sections_;  // Empty without a tempo, and then no time is in beats.
  bool counts_beats_ = false;
};

}  // namespace adsr
