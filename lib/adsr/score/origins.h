#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "adsr/core/place.h"

namespace adsr {

/// Where and how one setting was written.
struct Origin {
  Place place;
  double plain_number = 0;  ///< The largest number in it that was written without a unit.
};

/// Where the settings of an instrument, a note or a score were written. Only verifying asks for
/// them, so they are empty otherwise.
struct Origins {
  Place object;  ///< Of the whole, which stands for the settings that are not written anywhere.
  std::map<std::string, Origin, std::less<>> settings{};  ///< By the names of score/settings.h.

  /// Null if the setting is not written.
  [[nodiscard]] const Origin* find(std::string_view setting) const {
    const auto found = settings.find(setting);
    return found == settings.end() ? nullptr : &found->second;
  }
};

}  // namespace adsr
