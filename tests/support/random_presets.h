#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>

namespace adsr::test {

/// A valid preset with any of the format's settings, in plain numbers and with each default written
/// out. The stages of its filter and pitch envelopes take less than half a second.
nlohmann::json random_preset(std::uint64_t seed);

/// The same preset in other words: with another order, spacing, letter case, units and comments,
/// and with some defaults left out.
std::string respelled(const nlohmann::json& preset, std::uint64_t seed);

/// With each random range replaced by one of its ends, 0 or 1.
nlohmann::json at_draw(nlohmann::json preset, std::size_t end);

}  // namespace adsr::test
