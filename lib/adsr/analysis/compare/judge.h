#pragma once

#include <optional>
#include <string>
#include <vector>

#include "adsr/analysis/compare/corner.h"
#include "adsr/analysis/compare/levels.h"
#include "adsr/analysis/verdict.h"

namespace adsr::compare {

/// Takes the sections of a curve in order, measures their corners, and makes the table of stages
/// with the first fault. It keeps no more than two sections. All that it refers to must outlive it.
class Judge {
 public:
  /// `is_cut_off`: the signal ends before the curve is silent.
  Judge(const measure::Measured& measured, const model::Criteria& criteria,
        const model::Placement& placement, bool is_cut_off = false)
      : measured_(measured),
        criteria_(criteria),
        placement_(placement),
        corners_(measured, criteria, placement),
        is_cut_off_(is_cut_off) {}

  void take(const model::Section& section, const LevelErrors& errors);

  Trial finish() &&;

 private:
  struct OpenStage {
    StageFinding finding;
    model::Section first;
    std::optional<Corner> start;
    LevelErrors errors;
    double highest;
    std::optional<Cause> problem{};  // Of its start.
  };

  void begin_stage(const model::Section& section, const LevelErrors& errors);
  [[nodiscard]] std::optional<Seconds> check_time(const model::Section& next,
                                                  const std::optional<Corner>& corner);
  [[nodiscard]] std::optional<Cause> check_hidden(const model::Section& next);
  void check_from_corner(OpenStage& stage);
  [[nodiscard]] std::optional<Cause> check_end(const OpenStage& stage);
  [[nodiscard]] std::optional<cause::SoundInSilence> idle_problem(const model::Section& idle,
                                                                  const LevelErrors& errors) const;

  void close_stage(OpenStage stage, const std::optional<Corner>& end, std::optional<Cause> problem,
                   const std::optional<cause::SoundInSilence>& sound_after);
  void record(StageFinding finding);
  void note_fault(double time, std::string_view stage);

  const measure::Measured& measured_;
  const model::Criteria& criteria_;
  const model::Placement& placement_;
  CornerFinder corners_;
  bool is_cut_off_;

  Trial trial_;
  std::optional<model::Section> previous_;  // The last that has a length.
  std::optional<OpenStage> open_;           // None while idle.
  std::vector<StageFinding> instants_;      // Stages of no length since the open one.
  bool follows_gate_ = false;               // One of those began on a gate event.
  double gate_slip_ = 0;                    // Of the last gate event.
  Corner last_corner_{0, 0};                // The last that was measured, or the last gate event.
  double tolerance_ = 0;                    // Of time, for the stages since then.
  std::string_view last_seen_;              // The last stage to begin within the signal.
  bool may_pass_blame_ = false;
  Cause cause_;
};

}  // namespace adsr::compare
