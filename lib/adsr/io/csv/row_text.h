#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

/// A row is `frame,time`, the fields `before`, its values, and the fields `after`. Each of those
/// fields begins with a comma.
struct RowLayout {
  SampleRate rate;
  std::size_t values = 1;
  bool has_frame = true;
  std::string before{};
  std::string after{};
};

/// A reusable buffer of CSV rows. Numbers get the fewest digits that read back as the same value.
class RowText {
 public:
  void clear() { size_ = 0; }
  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }

  /// Adds a row for each frame from `first`, until the values run out.
  void add_rows(Frame first, const RowLayout& layout, std::span<const float> values);

 private:
  std::vector<char> bytes_;
  std::size_t size_ = 0;
};

/// Users' text as one field, which a spreadsheet will not run as a formula.
std::string csv_field(std::string_view text);

}  // namespace adsr
