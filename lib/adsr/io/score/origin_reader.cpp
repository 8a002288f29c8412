#include "adsr/io/score/origin_reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "adsr/core/number.h"
#include "adsr/core/text.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/score/settings.h"

namespace adsr {
namespace {

using json::Value;
using Written = decltype(Origins::settings);

double largest_plain_number(const Value& value) {
  double largest =
      value.type == json::Type::number ? value.number : parse_number(value.text).value_or(0);
  for (const Value& child : value.children) {
    if (!json::is_ignored_key(child.key)) largest = std::max(largest, largest_plain_number(child));
  }
  return largest;
}

// Adds each number, name and range within `value`, under the keys that lead to it.
void collect(const Value& value, const std::string& path, Written& written) {
  if (value.type == json::Type::array) {
    std::size_t index = 0;
    value.for_each([&](const Value& element) {
      collect(element, fmt::format("{}[{}]", path, index++), written);
    });
  } else if (value.type == json::Type::object && !is_range(value)) {
    for (const Value& member : value.children) {
      const std::string key = lower(trim(member.key));
      if (json::is_ignored_key(key) || key == "expect") continue;
      const bool is_amplitude = path.empty() && key == "envelope";
      collect(member,
              is_amplitude   ? ""
              : path.empty() ? key
                             : fmt::format("{}.{}", path, key),
              written);
    }
  } else {
    written[path] = {value.place(), largest_plain_number(value)};
  }
}

// Some settings can be written under another name: one "curve" sets three, "width" sets that of
// every oscillator, and a lone oscillator may stand in a list.
const Origin* find_written(const Written& written, const std::string& setting) {
  std::vector<std::string> names{setting};
  if (type_of(setting) == SettingType::curve)
    names.push_back(setting.substr(0, setting.rfind('.')));
  if (setting.ends_with(".width")) names.emplace_back("width");
  if (setting == "wave" || setting == "width") names.push_back("oscillators[0]." + setting);
  for (const std::string& name : names) {
    if (const auto found = written.find(name); found != written.end()) return &found->second;
  }
  return nullptr;
}

Origins written_origins(const Value& object, const Settings& settings) {
  Written written;
  collect(object, "", written);
  Origins origins{object.place()};
  for (const Setting& setting : settings) {
    if (const Origin* const origin = find_written(written, setting.name))
      origins.settings.emplace(setting.name, *origin);
  }
  return origins;
}

}  // namespace

std::shared_ptr<const Origins> read_origins(const Value& object, const Instrument& parent,
                                            const Instrument& instrument) {
  return inherit_origins(written_origins(object, list_settings(instrument)), parent, instrument);
}

std::shared_ptr<const Origins> builtin_origins(const Value& reference, const Instrument& builtin) {
  Origins origins{reference.place()};
  for (const Setting& setting : list_settings(builtin))
    origins.settings.emplace(setting.name, Origin{origins.object});
  return std::make_shared<const Origins>(std::move(origins));
}

Origins read_note_origins(const Value& note, const Value* envelope, const Score& score,
                          std::size_t index) {
  if (envelope == nullptr) return {note.place()};
  const Settings played = list_settings(note_spec(score, index, Role::amplitude));
  return {note.place(), written_origins(*envelope, played).settings};
}

}  // namespace adsr
