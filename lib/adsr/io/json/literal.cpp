#include "adsr/io/json/literal.h"

#include <nlohmann/json.hpp>

namespace adsr::json {

std::string string_literal(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace adsr::json
