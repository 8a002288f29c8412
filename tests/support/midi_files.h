#pragma once

#include <string>
#include <vector>

#include "adsr/io/load.h"

namespace adsr::test {

std::string bytes_of(const std::string& hex);

/// Tracks are in hex, without their end. By default a beat is 100 ticks, so that at the default
/// tempo the delta 64 (hex) is half a second.
std::string midi(const std::vector<std::string>& tracks, int format = 1,
                 const std::string& division = "00 64");

/// An exclusive message with these data, as an event with a delta of 0.
std::string exclusive(const std::string& hex);

/// "start+duration key" for each.
std::string notes_of(const std::string& file, const LoadOptions& options = {});

inline const std::vector<std::string> kBand{
    "00 c0 38 00 b0 0a 10 00 e0 11 45 00 90 3c 51 63 3c 00",
    "00 99 24 7f 00 26 63 00 2d 63 01 24 00 00 26 00 00 2d 00"};

}  // namespace adsr::test
