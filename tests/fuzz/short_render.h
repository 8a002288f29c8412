#pragma once

#include <array>
#include <cmath>
#include <cstdlib>
#include <string>

#include "adsr/analysis/rules/rules.h"
#include "adsr/io/csv/curve_writer.h"
#include "adsr/io/load.h"
#include "adsr/io/plot/envelope_chart.h"
#include "adsr/io/plot/score_chart.h"
#include "adsr/io/report/wording.h"
#include "adsr/io/score/score_writer.h"
#include "adsr/render/render.h"

namespace adsr::test {

/// Loads the bytes, and renders, judges, plots and writes a little of them. Only InputError may
/// come of it, and every sample must be finite.
inline void load_and_render(std::string bytes, const TableOptions& table_options = {}) {
  try {
    LoadOptions options;
    options.keeps_origins = true;
    options.table = table_options;
    Input input = load_bytes(std::move(bytes), "fuzz", options);
    input.score.rate = SampleRate(std::min(input.score.rate.per_second(), 2000));
    render(input.score, {{}, Seconds(2.5)}, input.warnings)
        .play([](std::span<const float> samples) {
          for (const float sample : samples) {
            if (!std::isfinite(sample)) std::abort();
          }
        });
    input.score.rate = SampleRate(1);
    if (render(input.score, {}, input.warnings).frames > 300) return;
    const std::array rates{SampleRate(50)};
    for (const Finding& finding : find_mistakes(input.score, {}, rates, {})) {
      if (finding_text(finding).empty()) std::abort();
    }
    const auto draw = [](const auto& chart) {
      if (draw_svg(chart).empty() || draw_text(chart, 40, false).empty()) std::abort();
    };
    if (input.score.is_preset) draw(chart_envelopes({&input, 1}, {}));
    draw(chart_scores({&input, 1}, {}));
    const Plan plan(input.score, kNever);
    const std::array sources{CurveSource{&plan, plan.tracks(Role::amplitude), "fuzz"}};
    const CurveTable table{.path = "/dev/null", .tolerance = 0.01};
    write_curves(sources, table, std::array{NoteColumn::instrument, NoteColumn::pitch}, {});
    write_wide_curves(sources, table, {});
    write_score(input.score, input.is_performance, "/dev/null");
  } catch (const InputError&) {
    return;
  }
}

}  // namespace adsr::test
