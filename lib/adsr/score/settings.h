// An instrument as a flat list of named values, in one spelling for all the ways to write it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "adsr/score/score.h"

namespace adsr {

/// A number in seconds, hertz or plain levels; a name; or a switch.
using SettingValue = std::variant<Parameter, std::string, bool>;

struct Setting {
  std::string name;  ///< Its keys in a preset, such as "release" or "filter.envelope.stages[1].to".
  SettingValue value;
  std::optional<SettingValue> usual{};  ///< The default, of a setting that is mostly left out.

  [[nodiscard]] bool is_usual() const;
};

using Settings = std::vector<Setting>;

/// Significant digits that tell two settings apart. The renderer's floats hold no more.
inline constexpr int kSettingDigits = 7;

/// Numbers count as the same if rounding to kSettingDigits could explain their difference.
bool is_same(const SettingValue& one, const SettingValue& other);

/// All that bears on the sound, with the defaults filled in.
Settings list_settings(const Instrument& instrument);
Settings list_settings(const EnvelopeSpec& envelope);

/// `own`, with the parent's origin for each other setting that still has the parent's value. A key
/// may change settings that it does not name, as "wave" resets an inherited "ratio".
std::shared_ptr<const Origins> inherit_origins(Origins own, const Instrument& parent,
                                               const Instrument& instrument);

/// What the names of an envelope's settings begin with: nothing for the amplitude.
std::string setting_prefix(Role role);

/// The name of one key of an oscillator. A lone oscillator's wave and width stand at the top.
std::string oscillator_setting(const Instrument& instrument, std::size_t index,
                               std::string_view key);

enum class SettingType : std::uint8_t { unknown, number, seconds, hertz, curve, name, flag };

/// By the last key in its name. It also knows the settings that a baseline records of a score.
SettingType type_of(std::string_view setting);

/// As a preset would write it, with kSettingDigits and any `unit`. A name has no quotes.
std::string setting_text(const SettingValue& value, std::string_view unit = {});

/// Whether any of its numbers is a range of that kind.
bool uses(const Instrument& instrument, Parameter::Source source);

}  // namespace adsr
