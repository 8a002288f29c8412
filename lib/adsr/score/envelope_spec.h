#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/error.h"
#include "adsr/envelope/envelope.h"
#include "adsr/score/origins.h"
#include "adsr/score/parameter.h"

namespace adsr {

inline constexpr std::array<std::string_view, 4> kRetriggerNames{"level", "slope", "zero",
                                                                 "legato"};
inline constexpr std::array<std::string_view, 3> kEarlyReleaseNames{"interrupt", "finish",
                                                                    "multiply"};

struct CurveSpec {
  Parameter bend;
  bool exponential = false;
  int degree = 1;
};

/// The first four are in order of their degrees.
inline constexpr std::array<std::string_view, 5> kCurveNames{"linear", "quadratic", "cubic",
                                                             "quartic", "exponential"};

/// None for a bend, which is written as its number.
std::optional<std::string_view> name_of(const Curve& curve);
std::optional<std::string_view> name_of(const CurveSpec& curve);

/// Times here and below are in seconds.
struct StageSpec {
  std::string name;
  Parameter target;
  std::optional<Parameter> time;
  std::optional<Parameter> tau;
  CurveSpec curve;
  std::optional<Parameter> slope;
  std::optional<Parameter> aim;
};

using StageSpecs = std::shared_ptr<const std::vector<StageSpec>>;

/// An envelope as a file gives it: keys may be left out, and numbers may be ranges.
struct EnvelopeSpec {
  std::optional<Parameter> delay, attack, hold, decay, sustain;
  std::optional<CurveSpec> attack_curve, decay_curve;
  std::optional<Dialect> like;
  bool drops_like = false;  ///< An inherited one.
  StageSpecs stages;
  std::optional<std::size_t> loop;
  bool drops_loop = false;  ///< An inherited one.

  std::optional<Parameter> release;
  std::optional<CurveSpec> release_curve;
  StageSpecs release_stages;

  std::optional<Parameter> peak, power;
  std::optional<bool> clamp;
  std::optional<Retrigger> retrigger;
  std::optional<EarlyRelease> early_release;

  [[nodiscard]] bool has_adsr_numbers() const {
    return delay || attack || hold || decay || sustain;
  }

  /// Whether it has a key that the breakpoint form has no place for.
  [[nodiscard]] bool has_adsr_keys() const {
    return has_adsr_numbers() || attack_curve || decay_curve || like;
  }

  [[nodiscard]] bool is_clamped() const { return clamp.value_or(true) && !like; }
};

/// `base` with the keys that `changes` has. The two forms replace each other, and a dialect
/// replaces curves.
EnvelopeSpec overlay(EnvelopeSpec base, const EnvelopeSpec& changes);

/// What one note has of the keys that the ADSR form has.
Adsr settings_of(const EnvelopeSpec& spec, const RangePosition& position);

/// The envelope that one note plays.
Envelope resolve(const EnvelopeSpec& spec, const RangePosition& position);

/// With each range replaced by its value there.
EnvelopeSpec fixed_at(EnvelopeSpec spec, const RangePosition& position);

/// Whether it has a range of that kind.
bool uses(const EnvelopeSpec& spec, Parameter::Source source);

bool has_ranges(const EnvelopeSpec& spec);

/// Each combination of the ends of its ranges; one position if it has none.
std::vector<RangePosition> range_ends(const EnvelopeSpec& spec);

/// Throws InputError unless every note would get a valid envelope.
void validate(const EnvelopeSpec& spec);

/// One for each time of `changes` that the clamp alters, other than a 0. It gives the time's line
/// if `origins` has that, under the time's name after `prefix`.
Warnings clamp_warnings(const EnvelopeSpec& changes, bool clamp, const Origins* origins,
                        const std::string& prefix = {});

/// Where an aim makes a stage jump, or the program of its dialect would clamp the settings of some
/// note or misbehave.
Warnings stage_warnings(const EnvelopeSpec& spec);

}  // namespace adsr
