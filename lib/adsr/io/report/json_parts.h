// What several JSON reports share.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "adsr/analysis/finding.h"
#include "adsr/analysis/identify/note_finding.h"

namespace adsr {

using Json = nlohmann::ordered_json;

Json finding_json(const Finding& finding, const std::string& input);

/// An entry of the list `notes` in the report of `analyze`.
Json note_json(const NoteFinding& note);

inline std::string report_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace adsr
