#pragma once

#include "adsr/io/json/value.h"

namespace adsr {

/// For a document that could not be read. If it is another program's, this throws InputError with
/// the format's name and the way in.
void refuse_foreign_json(const json::Value& root);

}  // namespace adsr
