#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/gate.h"
#include "adsr/dsp/filter.h"
#include "adsr/score/envelope_spec.h"
#include "adsr/score/origins.h"
#include "adsr/score/pitch.h"
#include "adsr/score/rule.h"

namespace adsr {

enum class Wave : std::uint8_t { sine, triangle, saw, square, pulse, noise, dc };
inline constexpr std::array<std::string_view, 7> kWaveNames{"sine",  "triangle", "saw", "square",
                                                            "pulse", "noise",    "dc"};

inline constexpr std::array<std::string_view, 3> kFilterNames{"lowpass", "highpass", "bandpass"};

struct Oscillator {
  Wave wave = Wave::sine;
  Parameter width = 0.5;
  Parameter ratio = 1;
  Parameter cents = 0;
  Parameter gain = 1;

  [[nodiscard]] bool is_pitched() const { return wave != Wave::noise && wave != Wave::dc; }

  /// Before any pitch envelope or bend.
  [[nodiscard]] double hertz_at(const Pitch& pitch, const RangePosition& position) const {
    return pitch.hertz * ratio.at(position) * std::exp2(cents.at(position) / 1200);
  }
};

struct Filter {
  dsp::FilterType type = dsp::FilterType::lowpass;
  Parameter cutoff;  ///< Hertz.
  Parameter q = 0.707;
  Parameter octaves = 4;
  std::optional<EnvelopeSpec> envelope;
};

struct PitchSweep {
  Parameter semitones;
  EnvelopeSpec envelope;
};

struct Vibrato {
  Parameter rate;  ///< Hertz.
  Parameter cents;
  Parameter delay;  ///< Seconds from the note's start.
};

/// What an envelope of an instrument moves.
enum class Role : std::uint8_t { amplitude, filter, pitch };
inline constexpr std::array kRoles{Role::amplitude, Role::filter, Role::pitch};
inline constexpr std::array<std::string_view, 3> kRoleNames{"amplitude", "filter", "pitch"};

inline std::string_view name_of(Role role) {
  return kRoleNames[static_cast<std::size_t>(role)];
}

/// Something that verifying must find: in one of the instrument's envelopes, or in its sound.
struct Expectation {
  enum class Kind : std::uint8_t { level, stage_time, max_step, peak, length };

  Kind kind = Kind::level;
  Seconds at{};
  std::string stage;
  double low = 0;
  double high = 0;
  Role role = Role::amplitude;
  std::vector<Gate> gates;  ///< In order of their starts; none for the default gate.
  std::optional<Pitch> pitch;
  std::optional<double> velocity;
  Place place;
};

struct Instrument {
  std::string name;
  std::string description;
  EnvelopeSpec envelope;
  std::vector<Oscillator> oscillators{Oscillator{}};
  std::optional<Filter> filter;
  std::optional<PitchSweep> pitch;
  std::optional<Vibrato> vibrato;
  Parameter gain = 1;
  Parameter pan = 0;
  bool mono = false;
  Parameter glide = 0;  ///< Seconds in which a note that takes over the voice reaches its pitch.
  bool is_left_out = false;  ///< Its notes keep their places, but are not heard or shown.
  std::vector<Expectation> expect;
  RuleSet allow;
  std::shared_ptr<const Origins> origins;  ///< May be null.
};

/// Null if the instrument has no envelope in that role.
template <class MaybeConstInstrument>
auto envelope_of(MaybeConstInstrument& instrument, Role role) -> decltype(&instrument.envelope) {
  if (role == Role::amplitude) return &instrument.envelope;
  if (role == Role::pitch) return instrument.pitch ? &instrument.pitch->envelope : nullptr;
  return instrument.filter && instrument.filter->envelope ? &*instrument.filter->envelope : nullptr;
}

}  // namespace adsr
