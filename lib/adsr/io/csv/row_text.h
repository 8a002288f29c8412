#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/core/units.h"

namespace adsr {

/// A reusable buffer of CSV rows. Numbers get the fewest digits that read back as the same value.
class RowText {
 public:
  void clear() { size_ = 0; }
  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }

  /// Adds rows of `frame,time`, then `middle`, then `columns` of the values each. `middle` is
  /// empty, or further fields that each begin with a comma.
  void add_rows(Frame first, SampleRate rate, std::string_view middle,
                std::span<const float> values, std::size_t columns);

 private:
  std::vector<char> bytes_;
  std::size_t size_ = 0;
};

/// Users' text as one field, which a spreadsheet will not run as a formula.
std::string csv_field(std::string_view text);

}  // namespace adsr
