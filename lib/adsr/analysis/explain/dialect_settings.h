#pragma once

#include "adsr/analysis/explain/settings.h"

namespace adsr::explain {

/// The four numbers of a note that has a dialect, as the user gave them. Each changes every note of
/// that dialect by as much.
Suspects dialect_suspects(const model::PlayedNote& played, const model::Criteria& criteria);

}  // namespace adsr::explain
