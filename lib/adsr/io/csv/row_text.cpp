#include "adsr/io/csv/row_text.h"

#include <fmt/compile.h>

#include <algorithm>

#include "adsr/core/text.h"

namespace adsr {

void RowText::add_rows(Frame first, const RowLayout& layout, std::span<const float> values) {
  constexpr std::size_t kMostPlaceBytes = 48;  // Frame, time and the line's end.
  constexpr std::size_t kMostValueBytes = 20;
  const std::size_t columns = layout.values;
  const std::size_t rows = values.size() / columns;
  const std::size_t needed = size_ + rows * (kMostPlaceBytes + layout.before.size() +
                                             layout.after.size() + columns * kMostValueBytes);
  if (bytes_.size() < needed) bytes_.resize(needed + needed / 4);
  char* out = bytes_.data() + size_;
  std::string_view last_text;  // Of a value that repeats, as in sustain.
  for (std::size_t i = 0; i < values.size(); ++first) {
    if (layout.has_frame) out = fmt::format_to(out, FMT_COMPILE("{},"), first);
    out = fmt::format_to(out, FMT_COMPILE("{}"), layout.rate.time_of(first).count());
    out = std::ranges::copy(layout.before, out).out;
    for (const std::size_t end = i + columns; i < end; ++i) {
      char* const begin = out;
      out = i > 0 && values[i] == values[i - 1]
                ? std::ranges::copy(last_text, out).out
                : fmt::format_to(out, FMT_COMPILE(",{}"), values[i] + 0.0F);
      last_text = {begin, out};
    }
    out = std::ranges::copy(layout.after, out).out;
    *out++ = '\n';
  }
  size_ = static_cast<std::size_t>(out - bytes_.data());
}

std::string csv_field(std::string_view text) {
  std::string field = printable(text);
  if (field.find_first_of("=+-@") == 0) field.insert(0, 1, '\'');
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char letter : field) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace adsr
