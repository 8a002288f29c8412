// What `analyze` has to say of a note besides its numbers. A remark holds only data, and
// io/report/remark_text.cpp puts it into words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include "adsr/envelope/envelope.h"

namespace adsr {
namespace remark {

/// Why a note lacks a stage, or a part of one.
enum class Unseen : std::uint8_t { under_way, legato, released_in_decay };

/// Why a note's numbers are not to be trusted.
enum class Doubt : std::uint8_t {
  reverb,
  wavering_pitch,
  changing_timbre,
  unsteady_tremolo,
  beating,
  chorus,
  short_peak,
  unseen_tail,
  attack_in_tail,
  start_by_pitch,
  may_be_swell,
  may_be_echo,
};

struct PoorModel {
  double worst_error = 0;  ///< A share of the peak.
  std::optional<Dialect> like{};
  bool is_gate_given = false;
};

struct SlowOnset {
  Seconds uncertainty{};
};

struct CutOff {
  double share = 0;  ///< Of the peak, that still sounds.
};

struct TooShort {
  std::string_view stage;
  Seconds resolution{};
};

struct Spikes {
  std::size_t count = 0;
  Seconds first{};
};

struct AcCoupling {
  double corner_hertz = 0;
};

struct MovedGates {
  Seconds lateness{};
};

}  // namespace remark

using Remark = std::variant<remark::Unseen, remark::Doubt, remark::PoorModel, remark::SlowOnset,
                            remark::CutOff, remark::TooShort, remark::Spikes, remark::AcCoupling,
                            remark::MovedGates>;

}  // namespace adsr
