#include "adsr/io/score/column_content.h"

#include <algorithm>
#include <cmath>

#include "adsr/core/text.h"
#include "adsr/io/score/quantity.h"

namespace adsr {
namespace {

constexpr double kHighestMidi = 127;

bool is_readable(const json::Value& value, const NoteHeading& heading) {
  if (value.type == json::Type::number) return heading.name != "name";
  try {
    if (heading.is_time()) parse_time(value.text);
    if (heading.key == "pitch") parse_pitch(value.text);
    if (heading.key == "frequency") parse_quantity(value.text, quantity::kFrequency);
    if (heading.key == "velocity") parse_quantity(value.text, quantity::kLevel);
    return true;
  } catch (const InputError&) {
    return heading.is_pitch() && is_name(value.text, "rest");
  }
}

// A name that is not ours may mean something else, so its numbers must suit it too.
bool suits(const ColumnContent& content, const NoteHeading& heading) {
  if (content.numbers.empty() || heading.is_time()) return content.filled > 0;
  if (heading.key == "frequency") return content.lowest() >= quantity::kFrequency.low;
  const double highest = heading.key == "velocity" && !content.is_whole() ? 1 : kHighestMidi;
  return content.lowest() >= 0 && (content.highest() <= highest || heading.name == "value");
}

}  // namespace

bool ColumnContent::is_whole() const {
  return std::ranges::all_of(numbers, [](double each) { return each == std::floor(each); });
}

// Keys are not so high, and fractions of keys would not all be the hertz of some other key.
bool ColumnContent::looks_like_hertz() const {
  constexpr double kInTune = 0.02;  // Semitones.
  const auto is_in_tune = [](double hertz) {
    return std::abs(std::remainder(Pitch::from_hertz(hertz).key, 1)) < kInTune;
  };
  return highest() > kHighestMidi || (!is_whole() && std::ranges::all_of(numbers, is_in_tune));
}

ColumnContent survey_column(const NoteGrid& grid, std::size_t column, const NoteHeading& heading) {
  constexpr std::size_t kEnoughRows = 1000;
  ColumnContent content;
  if (heading.key.empty()) return content;
  NoteGrid::Cells cells;
  for (std::size_t row = 0; row < std::min(grid.rows().size(), kEnoughRows); ++row) {
    grid.notation().split(grid.rows()[row], cells);
    if (column >= cells.size() || trim(cells[column]).empty()) continue;
    const json::Value value = grid.value_in(cells[column], heading);
    ++content.filled;
    content.is_readable &= is_readable(value, heading);
    if (value.type == json::Type::number) content.numbers.push_back(value.number);
  }
  content.falls_back = !std::ranges::is_sorted(content.numbers);
  std::ranges::sort(content.numbers);
  content.is_readable &= heading.sureness == NoteHeading::Sureness::own || suits(content, heading);
  return content;
}

}  // namespace adsr
