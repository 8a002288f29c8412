// Makes of a signal and a score what `compare` takes: a measured level, and notes with their gates.
#pragma once

#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/check/tone_levels.h"
#include "adsr/analysis/explain/explain.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/note_spans.h"
#include "adsr/analysis/model/sections.h"
#include "adsr/score/score.h"

namespace adsr {

/// The notes of a score that have an envelope in this role, with the loudest at a scale of 1.
/// Throws InputError if there is none, or if two voices sound at once.
model::Notes played_notes(const Score& score, Role role);

/// So many notes of a preset, each with its own draw of random ranges, and without gates.
model::Notes ungated_notes(const Score& preset, Role role, std::size_t count);

/// How many notes change their gain, pan or pitch as they sound.
std::size_t count_changing_notes(const Score& score);

model::Criteria criteria_for(const AgainstOptions& options, SignalKind kind, double rate);

/// What it is given must outlive it, and it must outlive its case makers.
class Cases {
 public:
  /// Of a control signal.
  Cases(const Score& score, const Signal& signal, const AgainstOptions& options);

  /// Of a tone, as the follower shows it. With a voicing, that is taken out, and gives the gates.
  Cases(const Score& score, const measure::Follower& follower,
        const std::optional<Voicing>& voicing, const AgainstOptions& options);

  [[nodiscard]] const measure::Measured& measured() const { return measured_; }
  /// As the score has them.
  [[nodiscard]] const model::Notes& notes() const { return notes_; }
  [[nodiscard]] const std::vector<measure::NoteSpan>& tone_spans() const { return tone_spans_; }

  /// The same signal for the notes of another score, which has the same gates.
  [[nodiscard]] Cases for_score(const Score& score) const;

  /// Gates are found for one polarity at a time. Given ones serve for both.
  [[nodiscard]] std::size_t count() const { return finds_gates_ ? rests_.size() : 1; }

  [[nodiscard]] explain::CaseMaker case_maker(std::size_t index) const;

 private:
  using Spans = std::vector<measure::NoteSpan>;

  [[nodiscard]] Spans joined(const Spans& spans) const;
  [[nodiscard]] Spans control_spans(const measure::Rest& rest, double tolerance) const;
  [[nodiscard]] double period_at(double start) const;

  const Score* score_;
  const Signal* signal_;
  const AgainstOptions* options_;
  bool finds_gates_;
  double hidden_by_voice_ = 0;  // A share of the peak.
  model::Notes notes_;
  measure::Measured measured_;
  std::vector<measure::Rest> rests_;
  Spans tone_spans_;
  double tone_offset_ = 0;  // A rough one, by which to tell each given note's pitch.
};

/// A comparison, with what it takes to explain it.
struct Attempt {
  explain::CaseMaker make_case;
  compare::Case given;
  compare::Comparison comparison;
};

/// Under the polarity and the gates that keep the signal right for longest.
Attempt best_attempt(const Cases& cases, const model::Criteria& criteria);

/// With the cause of its fault. A pass has met every condition.
compare::Comparison concluded(Attempt attempt);

/// The other dialects under which the score's settings pass. None are tried for a score of several
/// envelopes or of many notes. `blamed` is the stage that failed.
std::vector<Dialect> passing_dialects(const Score& score, Role role, const Cases& cases,
                                      const compare::Case& failed, std::string_view blamed);

}  // namespace adsr
