#pragma once

#include <string>
#include <string_view>

namespace adsr {

/// Text as editors save it (UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else
/// Shift-JIS or Windows-1252) as plain UTF-8. Throws InputError, under `name`, for what is not
/// text.
std::string decode_text(std::string bytes, const std::string& name);

/// What to add to an error in the text of these bytes if their encoding is a guess; else empty.
std::string encoding_remark(std::string_view bytes);

}  // namespace adsr
