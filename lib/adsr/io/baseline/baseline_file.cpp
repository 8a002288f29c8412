#include "adsr/io/baseline/baseline_file.h"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"
#include "adsr/io/file/decode_text.h"
#include "adsr/io/json/fields.h"
#include "adsr/io/json/literal.h"
#include "adsr/io/json/parser.h"
#include "adsr/io/score/json_numbers.h"

namespace adsr {
namespace {

using json::Fields;
using json::string_literal;
using json::Value;

constexpr std::string_view kFormat = "adsr baseline";
constexpr double kLowestDb = -120;  // Silence is stored as this.
constexpr Quantity kDecibels{Quantity::Unit::none, kLowestDb, 1000};

// Visits the members of an object whose keys are free. A merge by hand often repeats one.
template <class Visit>
void for_each_member(const Value& object, const Visit& visit) {
  if (object.type != json::Type::object) object.fail_expecting("an object");
  std::map<std::string_view, std::size_t> offsets;
  for (const Value& member : object.children) {
    const auto [first, is_new] = offsets.emplace(member.key, member.key_offset);
    if (!is_new)
      member.fail_at_key("repeated key; it is also at " + object.source->position(first->second));
    visit(member);
  }
}

SettingValue read_value(const Value& value) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  constexpr Quantity kAnyNumber{Quantity::Unit::none, -kLargest, kLargest};
  const SettingType type = type_of(value.key);
  if (type == SettingType::flag) return json::read_boolean(value);
  const bool is_curve_name = type == SettingType::curve && value.type == json::Type::string;
  if (type == SettingType::name || is_curve_name) return json::read_text(value);
  if (type == SettingType::unknown) value.fail_at_key("there is no such setting");
  return read_parameter(value, kAnyNumber);
}

Settings read_settings(const Value& object) {
  Settings settings;
  for_each_member(object, [&settings](const Value& member) {
    settings.push_back({member.key, read_value(member)});
  });
  return settings;
}

SoundRecord read_sound(const Value& object) {
  static constexpr std::array<std::string_view, 3> kKeys{"peak_db", "rms_db", "length"};

  const Fields fields(object, kKeys);
  return {from_db(read_quantity(fields.required("peak_db"), kDecibels)),
          from_db(read_quantity(fields.required("rms_db"), kDecibels)),
          Seconds(read_quantity(fields.required("length"), quantity::kNoteTime))};
}

Record read_record(const Value& object) {
  static constexpr std::array<std::string_view, 3> kKeys{"settings", "instruments", "sound"};
  const Fields fields(object, kKeys);
  Record record{read_settings(fields.required("settings"))};
  if (const Value* const instruments = fields["instruments"]) {
    for_each_member(*instruments, [&record](const Value& member) {
      record.instruments[member.key] = read_settings(member);
      if (member.find(Record::kNotes) == nullptr) member.fail(R"(the key "notes" is missing)");
    });
  }
  record.sound = read_sound(fields.required("sound"));
  return record;
}

audit::RunRecord read_run(const Value& object) {
  static constexpr std::array<std::string_view, 5> kKeys{"settings", "peak_db", "spread", "held",
                                                         "released"};
  static constexpr Quantity kShare{Quantity::Unit::none, -1e6, 1e6};
  const auto read_levels = [](const Value& list) {
    if (list.type != json::Type::array) list.fail_expecting("a list of levels");
    std::vector<double> levels;
    list.for_each(
        [&levels](const Value& level) { levels.push_back(read_quantity(level, kShare)); });
    return levels;
  };
  const Fields fields(object, kKeys);
  return {read_settings(fields.required("settings")),
          from_db(read_quantity(fields.required("peak_db"), kDecibels)),
          read_quantity(fields.required("spread"), quantity::kLevel),
          read_levels(fields.required("held")), read_levels(fields.required("released"))};
}

// Adding 0 turns the -0 of a number just under 0 into 0.
double rounded(double number, double steps_in_one) {
  return std::round(steps_in_one * number) / steps_in_one + 0.0;
}

double in_db(double level) {
  return rounded(std::max(to_db(level), kLowestDb), 100);
}

using MemberTexts = std::vector<std::pair<std::string, std::string>>;

// Its members stand `depth` levels in.
std::string object_of(const MemberTexts& members, std::size_t depth) {
  std::string text;
  for (const auto& [key, value] : members) {
    text += fmt::format("{}\n{:{}}{}: {}", text.empty() ? "" : ",", "", 2 * depth,
                        string_literal(key), value);
  }
  return text.empty() ? "{}" : fmt::format("{{{}\n{:{}}}}", text, "", 2 * depth - 2);
}

std::string json_of(const Settings& settings, std::size_t depth) {
  MemberTexts members;
  for (const Setting& setting : settings) {
    if (setting.is_usual()) continue;
    const auto* const name = std::get_if<std::string>(&setting.value);
    members.emplace_back(setting.name, name ? string_literal(*name) : setting_text(setting.value));
  }
  return object_of(members, depth);
}

std::string json_of(const Record& record) {
  constexpr std::size_t kDepth = 3;
  MemberTexts members{{"settings", json_of(record.settings, kDepth + 1)}};
  MemberTexts instruments;
  for (const auto& [name, settings] : record.instruments)
    instruments.emplace_back(name, json_of(settings, kDepth + 2));
  if (!instruments.empty()) members.emplace_back("instruments", object_of(instruments, kDepth + 1));

  const SoundRecord& sound = record.sound;
  members.emplace_back(
      "sound", fmt::format(R"({{"peak_db": {}, "rms_db": {}, "length": {}}})", in_db(sound.peak),
                           in_db(sound.rms), rounded(sound.length.count(), 1e4)));
  return object_of(members, kDepth);
}

std::string json_of(const audit::RunRecord& record) {
  constexpr std::size_t kDepth = 3;
  constexpr double kSteps = 1000;
  const auto list_of = [](std::vector<double> levels) {
    for (double& level : levels) level = rounded(level, kSteps);
    return fmt::format("[{}]", fmt::join(levels, ", "));
  };
  return object_of({{"settings", json_of(record.settings, kDepth + 1)},
                    {"peak_db", number_text(in_db(record.peak))},
                    {"spread", number_text(rounded(std::min(record.spread, 1.0), kSteps))},
                    {"held", list_of(record.held)},
                    {"released", list_of(record.released)}},
                   kDepth);
}

}  // namespace

bool is_baseline(const Value& root) {
  const Value* const format = root.find("format");
  return format != nullptr && is_name(format->text, kFormat);
}

Baseline parse_baseline(std::string bytes, const std::string& name) {
  static constexpr std::array<std::string_view, 4> kKeys{"format", "version", "inputs", "runs"};
  const json::Text text(name, decode_text(std::move(bytes), name));
  const Value root = json::parse(text);
  if (!is_baseline(root))
    root.fail(fmt::format(R"(this is not a baseline, which has "format": "{}")", kFormat));
  check_version(root);
  const Fields fields(root, kKeys);
  if (fields["version"] == nullptr) root.fail(R"(the key "version" is missing)");
  Baseline baseline;
  for_each_member(fields.required("inputs"), [&baseline](const Value& member) {
    baseline.inputs[member.key] = {read_record(member), member.place()};
  });
  if (const Value* const runs = fields["runs"]) {
    for_each_member(*runs, [&baseline](const Value& member) {
      baseline.runs[member.key] = {read_run(member), member.place()};
    });
  }
  return baseline;
}

std::string baseline_as_json(const Baseline& baseline) {
  const auto entries_of = [](const auto& entries) {
    MemberTexts members;
    for (const auto& [key, entry] : entries) members.emplace_back(key, json_of(entry.record));
    return object_of(members, 2);
  };
  MemberTexts members{{"format", string_literal(kFormat)},
                      {"version", "1"},
                      {"inputs", entries_of(baseline.inputs)}};
  if (!baseline.runs.empty()) members.emplace_back("runs", entries_of(baseline.runs));
  return object_of(members, 1) + '\n';
}

}  // namespace adsr
