// The baseline's format, which docs/schemas/baseline.schema.json describes.
#pragma once

#include <map>
#include <string>

#include "adsr/analysis/audit/record.h"
#include "adsr/analysis/rules/baseline.h"
#include "adsr/io/json/value.h"

namespace adsr {

struct BaselineEntry {
  Record record;
  Place place{};  ///< In the file that it was read from.
};

struct BaselineRun {
  audit::RunRecord record;
  Place place{};
};

struct Baseline {
  std::map<std::string, BaselineEntry>
      inputs{};  ///< Of `verify`, by their paths from the file's folder.
  std::map<std::string, BaselineRun> runs{};  ///< Of `audit`, by their values of --set.
};

/// Whether a document says that it is a baseline.
bool is_baseline(const json::Value& root);

/// From a file's content. Throws InputError with the place of any damage.
Baseline parse_baseline(std::string bytes, const std::string& name);

/// With a line for each setting, so that it reads well in a diff.
std::string baseline_as_json(const Baseline& baseline);

}  // namespace adsr
