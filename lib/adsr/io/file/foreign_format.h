#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "adsr/io/file/descriptor.h"

namespace adsr {

/// A format that people have signals in, but that is not read.
struct ForeignFormat {
  bool is_audio = false;
  std::string refusal;  ///< Names the format, and says what to do.
};

/// The refusal for a format of audio that has this name.
std::string audio_refusal(std::string_view format);

/// Tells it by the first bytes of a file that can seek.
std::optional<ForeignFormat> foreign_format(const Descriptor& file);

}  // namespace adsr
