#pragma once

#include <string>

namespace adsr {

/// Text as editors save it (UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else
/// Windows-1252) as plain UTF-8. Throws InputError, under `name`, for what is not text.
std::string decode_text(std::string bytes, const std::string& name);

}  // namespace adsr
