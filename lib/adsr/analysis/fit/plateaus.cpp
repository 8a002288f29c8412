#include "adsr/analysis/fit/plateaus.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using level::Trace;

// Makes a knot a flat link from `begin` to `end`. The ramp before it keeps its course.
Chain with_plateau(Chain chain, std::size_t knot, double begin, double end) {
  const auto place = static_cast<std::ptrdiff_t>(knot);
  chain.links[knot - 1].bend *= (begin - chain.knots[knot - 1].time) / chain.length(knot - 1);
  chain.knots[knot].time = end;
  chain.knots.insert(chain.knots.begin() + place, {begin, chain.knots[knot].level});
  chain.links.insert(chain.links.begin() + place, {Link::Form::flat});
  return chain;
}

// Equal samples near the knot, more of them than rounding gives the ramps on either side.
std::optional<Chain> exact_plateau(const Chain& chain, const Trace& trace, std::size_t knot) {
  const double time = chain.knots[knot].time;
  const std::size_t end = trace.index_at(time + chain.length(knot) / 4);
  std::vector<std::size_t> changes;
  for (std::size_t i = trace.index_at(time - chain.length(knot - 1) / 4) + 1; i < end; ++i) {
    if (trace.levels[i] != trace.levels[i - 1]) changes.push_back(i);
  }
  for (std::size_t k = 1; k + 2 < changes.size(); ++k) {
    const std::size_t beside =
        std::max(changes[k] - changes[k - 1], changes[k + 2] - changes[k + 1]);
    const double level = trace.levels[changes[k]];
    if (changes[k + 1] - changes[k] < 3 * beside + (beside > 1 ? 3 : 0)) continue;
    if (std::abs(level - chain.knots[knot].level) > 0.01 * chain.knots[1].level) continue;
    return with_plateau(chain, knot, trace.time(changes[k]), trace.time(changes[k + 1] - 1));
  }
  return std::nullopt;
}

// A decay that levels off may have ended, with a sustain after it.
std::optional<Chain> fitted_plateau(const Chain& chain, const Trace& trace, std::size_t knot) {
  constexpr double kUsualBend = -4;
  constexpr double kClearGain = 0.95;
  const double bend = chain.links[knot - 1].bend;
  if (knot < 2 || bend > -1) return std::nullopt;
  const double begin =
      chain.knots[knot - 1].time + chain.length(knot - 1) * std::min(kUsualBend / bend, 0.9);
  Chain trial = with_plateau(chain, knot, begin, chain.knots[knot].time);
  polish(trial, trace);
  const std::vector<level::Cell> cells = graded_cells(trace, trial.times());
  Chain plain = chain;
  const double error = minimise(trial, trace, cells);
  // Where much more than noise is left, a small gain proves nothing.
  const double noise = 2 * level::white_noise(trace.levels, trace.is_tone() ? 3 : 1);
  const bool is_explained = error < noise * noise * static_cast<double>(cells.size());
  const bool is_better = error < (is_explained ? kClearGain : 0.3) * minimise(plain, trace, cells);
  if (!is_better || trial.length(knot) < 1.5 * trace.resolution()) return std::nullopt;
  return trial;
}

}  // namespace

void find_plateaus(Chain& chain, const Trace& trace, bool is_clean) {
  for (std::size_t knot = chain.links.size(); knot-- > 1;) {
    if (chain.links[knot - 1].form != Link::Form::ramp || chain.length(knot - 1) <= 0 ||
        chain.links[knot].form == Link::Form::flat) {
      continue;
    }
    // A one-pole curve stalls in rounding, with no plateau of its own.
    if (is_clean && chain.links[knot - 1].bend < -0.99 * kTimeConstants) continue;
    if (auto found = (is_clean ? exact_plateau : fitted_plateau)(chain, trace, knot)) {
      chain = std::move(*found);
      polish(chain, trace);
    }
  }
}

}  // namespace adsr::fit
