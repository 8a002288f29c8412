#pragma once

#include <string>
#include <string_view>

namespace adsr {

/// One line of users' text, for XML or SVG content and attributes.
std::string xml_text(std::string_view text);

/// One word for a POSIX shell.
std::string shell_word(std::string_view text);

}  // namespace adsr
