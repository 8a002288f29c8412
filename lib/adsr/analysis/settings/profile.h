// How well a scene is explained as each of its settings takes other values.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/gating/note_fit.h"
#include "adsr/analysis/settings/suspect.h"

namespace adsr::settings {

// A few stages of a signal that has passed, as a problem of least squares.

/// The sections from `first` up to `end`.
struct SectionRange {
  std::size_t first = 0;
  std::size_t end = 0;

  auto operator<=>(const SectionRange&) const = default;
};

/// A section with enough of its neighbours to tell the gain and the offset: for an ADSR, its whole
/// note. It ends at a silence, and at notes with other settings.
SectionRange range_around(const compare::Comparison& passed, std::size_t index);

struct Scene {
  /// Its deviations are those of the noise, and of what no envelope's model would follow.
  gating::NoteProblem problem;
  std::vector<gating::Unknown> gates{};  ///< As free as the comparison left them; one or more.
  double noise_error = 0;                ///< The error of a fit that noise alone would leave.
};

Scene scene_of(const measure::Measured& measured, const model::Criteria& criteria,
               const compare::Comparison& passed, SectionRange range);

/// A setting with its bounds, in seconds or as a level.
struct Bounded {
  Suspect suspect;
  double tolerance = 0;
  double far = 0;                ///< No less than the tolerance.
  bool has_few_samples = false;  ///< Its stage has, and is no tone's, whose window would smooth it.
};

struct Contradiction {
  std::size_t setting = 0;
  double value = 0;
  model::Placement placement;  ///< That goes with it.
};

class Profile {
 public:
  Profile(Scene scene, std::vector<Bounded> settings);

  /// The one setting that explains the scene clearly better when it is far off than any does when
  /// it is not.
  [[nodiscard]] std::optional<Contradiction> contradiction() const;

  /// Whether the scene is explained clearly worse with the setting at this value. The others may
  /// make up for it, as long as none of them is far off.
  [[nodiscard]] bool rules_out(std::size_t setting, double value) const;

  /// Whether the scene is far from any envelope with settings near those that were asked for.
  [[nodiscard]] bool is_poor() const;

 private:
  [[nodiscard]] std::vector<gating::Unknown> unknowns_from(const gating::NoteFit* start,
                                                           double Bounded::*reach,
                                                           double move) const;
  [[nodiscard]] gating::NoteFit fit(const std::vector<gating::Unknown>& unknowns,
                                    double enough) const;
  [[nodiscard]] gating::NoteFit free_fit(std::size_t setting) const;
  [[nodiscard]] bool has_effect(std::size_t setting, double value,
                                const gating::NoteFit& gated) const;
  using Start = std::function<std::vector<gating::Unknown>(const gating::NoteFit*)>;
  [[nodiscard]] bool reaches_from_any_place(double bar, const gating::NoteFit& known,
                                            const Start& start) const;
  [[nodiscard]] double clearly_above(double error) const;

  Scene scene_;
  std::vector<Bounded> settings_;
  double move_ = 0;  // Seconds by which a gate event may be off.
  gating::NoteFit within_tolerance_;
  gating::NoteFit near_;  // With no setting far off.
};

}  // namespace adsr::settings
