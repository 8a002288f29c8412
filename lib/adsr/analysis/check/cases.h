// Makes of a signal and a score what `compare` takes: a measured level, and notes with their gates.
#pragma once

#include <vector>

#include "adsr/analysis/check/against.h"
#include "adsr/analysis/check/voice_level.h"
#include "adsr/analysis/explain/explain.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/measure/note_spans.h"

namespace adsr {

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

}  // namespace adsr
