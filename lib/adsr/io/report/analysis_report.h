#pragma once

#include <string>
#include <string_view>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/io/plot/chart.h"

namespace adsr {

// `name` is that of the file that was analysed.
std::string analysis_as_text(const Analysis& analysis, std::string_view name);
std::string analysis_as_json(const Analysis& analysis, std::string_view name);

/// The rows that the text gives for one note.
std::string note_as_text(const NoteFinding& note);

/// A preset that plays the note again, under the gate that its description gives.
std::string note_as_preset(const NoteFinding& note, std::string_view name);

std::vector<std::string> remark_texts(const NoteFinding& note);

/// The fitted level, in the signal's units.
std::vector<Chart::Point> fitted_line(const NoteFinding& note);

/// The measured and the fitted level.
Chart analysis_as_chart(const Analysis& analysis, std::string_view name);

}  // namespace adsr
