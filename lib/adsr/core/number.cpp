#include "adsr/core/number.h"

#include <charconv>
#include <cmath>

#ifdef ADSR_USES_FAST_FLOAT
#include <fast_float/fast_float.h>
#endif

#include "adsr/core/text.h"

namespace adsr {

std::optional<double> exact_number(std::string_view text) {
#ifdef ADSR_USES_FAST_FLOAT
  using fast_float::from_chars;
#else
  using std::from_chars;
#endif
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = from_chars(text.data(), end, number);
  return error == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  for (const std::string_view sign : {"+", "\xE2\x88\x92"}) {  // The second is U+2212, minus.
    if (!text.starts_with(sign)) continue;
    text.remove_prefix(sign.size());
    if (text.empty() || (text[0] != '.' && (text[0] < '0' || text[0] > '9'))) return std::nullopt;
    const std::optional<double> size = parse_number(text);
    return size && sign != "+" ? -*size : size;
  }
  const std::optional<double> number = exact_number(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

}  // namespace adsr
