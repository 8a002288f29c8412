// The numbers that a program may have wrong: each as an unknown of a fit, with its cause.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "adsr/analysis/cause.h"
#include "adsr/analysis/gating/note_fit.h"

namespace adsr::settings {

/// What is wrong with one row of the table of stages.
struct Blame {
  std::string stage;
  Cause cause;
  bool is_large = true;               ///< Past its tolerance by itself.
  bool moves_corner = false;          ///< The stage ends at another time, and on a corner.
  std::optional<std::size_t> note{};  ///< None if it holds for every note.
};

struct Suspect {
  gating::Unknown unknown;  ///< Its first guess is the value that was asked for.
  std::function<Blame(double value)> blame;
  bool is_time = false;

  [[nodiscard]] double asked() const { return unknown.guesses.front(); }
};

/// Each changes that stage in every note.
struct StageSuspects {
  Suspect time;
  std::optional<Suspect> level{};      ///< None where the gain takes its place, or it must be 0.
  std::optional<Suspect> bend{};       ///< These three only if the stage moves the level.
  std::optional<Suspect> one_pole{};   ///< The time of the stage, made exponential if it is not.
  std::vector<Suspect> polynomials{};  ///< The same for each degree other than its own.
};

/// For a section that is a stage, and no sustain or silence.
StageSuspects stage_suspects(const model::Section& section, const model::Criteria& criteria);

/// Whether the target of one of the envelope's stages is a setting that a signal can get wrong.
bool has_own_level(const Envelope& envelope, bool is_release, std::size_t index);

/// Attack, decay, sustain and release of a note that has a dialect, as the user gave them. Each
/// changes every note of that dialect by as much.
std::vector<Suspect> knob_suspects(const model::PlayedNote& played,
                                   const model::Criteria& criteria);

}  // namespace adsr::settings
