#include "adsr/io/score/preset_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "adsr/core/text.h"
#include "adsr/io/file/decode_text.h"
#include "adsr/io/file/input_file.h"
#include "adsr/io/json/parser.h"
#include "adsr/io/score/builtin_presets.h"
#include "adsr/io/score/instrument_reader.h"
#include "adsr/io/score/json_numbers.h"
#include "adsr/io/score/origin_reader.h"

namespace adsr {
namespace {

namespace fs = std::filesystem;

// The file that `reference` names. Only a regular file is sure to open at once and to end.
fs::path locate(const json::Value& reference, std::string name, const fs::path& folder) {
  std::error_code error;
  if (!fs::exists(folder / name, error)) std::ranges::replace(name, '\\', '/');
  fs::path path = folder / name;
  const fs::file_status status = fs::status(path, error);
  if (!fs::exists(status) && fs::exists(folder / (name + ".json"), error)) {
    reference.fail(
        fmt::format("there is no such file; did you mean {}?", in_quotes(name + ".json")));
  }
  if (!fs::exists(status) || name.empty() || name.find('\0') != std::string::npos) {
    const bool is_path = name.find_first_of("./") != std::string::npos;
    reference.fail(is_path ? fmt::format("there is no file {}", path.string())
                           : fmt::format("{} is neither a built-in preset nor a file; {}",
                                         in_quotes(name), suggest(name, builtin_names())));
  }
  if (!fs::is_regular_file(status)) {
    reference.fail(fmt::format("{} is {}, not a preset file", path.string(),
                               fs::is_directory(status) ? "a folder" : "a device or a pipe"));
  }
  return path;
}

// Null where the name is a path. The first release lacked some of the built-in presets, so a
// score may mean a file of its own by one of their names.
const BuiltinPreset* builtin_meant_by(const std::string& name, const fs::path& folder) {
  constexpr std::array<std::string_view, 4> kAddedLater{"cymbal", "hi-hat", "snare", "tom"};
  const BuiltinPreset* const builtin = find_builtin(name);
  if (builtin == nullptr || std::ranges::count(kAddedLater, builtin->name) == 0) return builtin;
  std::error_code error;
  return fs::is_regular_file(folder / name, error) ? nullptr : builtin;
}

}  // namespace

Instrument PresetReader::read(const json::Value& value, const fs::path& folder) {
  if (value.type == json::Type::string) return inherit(value, folder);
  if (const json::Value* const notes = value.find("notes")) {
    notes->fail_at_key("a preset is needed here, and this is a score");
  }
  check_version(value);
  const json::Fields fields(value, preset_keys());
  const json::Value* const base = fields["preset"];
  const Instrument parent = base != nullptr ? inherit(*base, folder) : Instrument{};
  Instrument instrument = parent;
  read_instrument_keys(fields, tempo_, instrument, warnings_);
  if (keeps_origins_) instrument.origins = read_origins(value, parent, instrument);
  return instrument;
}

Instrument PresetReader::read_file(const std::string& path) {
  files_.push_back(path);
  const std::string name = input_name(path);
  std::string bytes = read_all(open_input(path), name);
  const std::string remark = encoding_remark(bytes);
  const json::Text text(name, decode_text(std::move(bytes), name), remark);
  return read(json::parse(text), fs::path(path).parent_path());
}

Instrument PresetReader::read_text(std::string_view name, std::string_view text) {
  const json::Text source{std::string(name), std::string(text)};
  const bool keeps_origins = std::exchange(keeps_origins_, false);
  Instrument instrument = read(json::parse(source), {});
  keeps_origins_ = keeps_origins;
  instrument.name = name;
  return instrument;
}

Instrument PresetReader::inherit(const json::Value& reference, const fs::path& folder) {
  const bool is_written_out = reference.type == json::Type::object;
  const std::string name(is_written_out ? "" : trim(json::read_text(reference)));
  Instrument base;
  if (is_written_out) {
    base = read(reference, folder);
  } else if (const BuiltinPreset* const builtin = builtin_meant_by(name, folder)) {
    base = read_text(builtin->name, builtin->json);
    if (keeps_origins_) base.origins = builtin_origins(reference, base);
  } else {
    const fs::path path = locate(reference, name, folder.empty() && name == "-" ? "." : folder);
    std::error_code error;
    const fs::path identity = fs::canonical(path, error);
    if (std::ranges::count(chain_, identity) > 0) {
      reference.fail(fmt::format("the presets inherit in a circle, through {}", path.string()));
    }
    if (chain_.size() == limits::kNesting) {
      reference.fail(fmt::format("presets inherit deeper than the limit of {}", limits::kNesting));
    }
    if (!inherited_.contains(identity)) {
      chain_.push_back(identity);
      inherited_[identity] = read_file(path);
      chain_.pop_back();
    }
    base = inherited_[identity];
  }
  base.name.clear();
  base.description.clear();
  base.expect.clear();
  return base;
}

}  // namespace adsr
