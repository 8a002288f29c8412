#pragma once

#include <string>

#include "adsr/analysis/convert/convert.h"
#include "adsr/envelope/dialect.h"

namespace adsr {

/// A line for each dialect, with its program.
std::string dialect_listing();

/// A heading, and a line for each thing there is to know, as "label  text".
std::string dialect_explanation(Dialect dialect);

/// How near a converted envelope comes to its source, in one line.
std::string distance_text(const convert::Gap& gap);

/// What a conversion loses, much of which the gap under its gates does not show.
Warnings conversion_warnings(const convert::Conversion& conversion);

}  // namespace adsr
