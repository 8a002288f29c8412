// The rules of `audit`. They go by levels alone, and so hold for a patch that no ADSR describes.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "adsr/analysis/audit/habits.h"
#include "adsr/analysis/audit/recording.h"
#include "adsr/analysis/finding.h"

namespace adsr::audit {

/// The findings of one run. Of those that one bug would give again and again, it keeps one.
class Findings {
 public:
  void add(const evidence::LevelJump& jump);
  void add(const evidence::StuckNote& stuck);
  void add(const evidence::SilentNote& silent);
  void add(const evidence::RateDependence& dependence);
  void add(const evidence::BlockDependence& dependence);
  void add(const evidence::NotAudited& gap);

  [[nodiscard]] const std::vector<Finding>& all() const { return all_; }

 private:
  template <class Found, class IsSame>
  Found& first_like(const Found& found, const IsSame& is_same);

  std::vector<Finding> all_;
};

/// For a case that has not ended after the longest wait: it is stuck, unless it still fades.
void judge_unended(const Recording& recording, std::size_t index, Findings& findings);

void find_silent_notes(const Recording& recording, Findings& findings);
void find_clicks(const Recording& recording, Voices voices, Findings& findings);

/// What is kept of a recording, to compare it with others.
struct Takes {
  explicit Takes(const Recording& recording);

  struct OfNote {
    Seconds gate{};
    std::vector<measure::Trace> levels{};
  };

  Setup setup;
  double peak;
  double slack;  ///< Seconds by which its blocks may move any part of a note.
  bool is_pitched_or_bare;
  bool may_be_normalized;  ///< Its file peaks just under full scale.
  OfNote held;
  OfNote released_loud;  ///< Mostly without takes.

  /// How much its held notes differ from each other, as a share of the peak.
  [[nodiscard]] double spread() const;
};

/// The two differ in their rates, or else in their blocks.
void find_dependence(const Takes& usual, const Takes& other, Findings& findings);

}  // namespace adsr::audit
