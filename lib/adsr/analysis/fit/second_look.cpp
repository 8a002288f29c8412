#include "adsr/analysis/fit/second_look.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "adsr/analysis/fit/least_squares.h"
#include "adsr/envelope/constants.h"

namespace adsr::fit {
namespace {

using level::Trace;

constexpr double kUsualBend = -4;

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

// Polishes `trial`, and tells whether it clearly beats `chain`.
bool proves_better(Chain& trial, Chain chain, const Trace& trace) {
  polish(trial, trace);
  const std::vector<level::Cell> cells = graded_cells(trace, trial.times());
  const double error = minimise(trial, trace, cells);
  // Where much more than noise is left, a small gain proves nothing.
  const auto count = static_cast<double>(cells.size());
  const double share = error < 3 * trace.noise * trace.noise * count ? 0.97 : 0.6;
  return error + 0.1 * trace.bias * trace.bias * count < share * minimise(chain, trace, cells);
}

// A sustain may hide in the end of a decay that levels off, or in the start of a slow release.
std::optional<Chain> fitted_plateau(const Chain& chain, const Trace& trace, std::size_t knot) {
  if (knot < 2) return std::nullopt;
  const double bend = std::min(chain.links[knot - 1].bend, kUsualBend / 0.95);
  const double begin = chain.knots[knot - 1].time + chain.length(knot - 1) * kUsualBend / bend;
  Chain trial =
      with_plateau(chain, knot, begin, chain.knots[knot].time + 0.01 * chain.length(knot));
  if (!proves_better(trial, chain, trace) || trial.length(knot) < 1.5 * trace.resolution())
    return std::nullopt;
  return trial;
}

}  // namespace

void find_early_ends(Chain& chain, const Trace& trace) {
  for (std::size_t i = 1; i < chain.links.size(); ++i) {
    const Link& link = chain.links[i];
    const double bend = link.form == Link::Form::one_pole ? -kTimeConstants : link.bend;
    const bool ends_flat = i + 1 == chain.links.size()
                               ? chain.knots.back().time_is_free
                               : chain.links[i + 1].form == Link::Form::flat;
    if (!ends_flat || bend > -6) continue;
    Chain trial = chain;
    trial.links[i] = {Link::Form::ramp, kUsualBend, true};
    trial.knots[i + 1].time = chain.knots[i].time + chain.length(i) * kUsualBend / bend;
    if (proves_better(trial, chain, trace)) chain = std::move(trial);
  }
}

void find_plateaus(Chain& chain, const Trace& trace, bool is_clean) {
  for (std::size_t knot = chain.links.size(); knot-- > 1;) {
    if (chain.links[knot - 1].form != Link::Form::ramp || chain.length(knot - 1) <= 0 ||
        chain.links[knot].form == Link::Form::flat) {
      continue;
    }
    // A one-pole curve stalls in rounding, so equal samples after a steep one prove nothing.
    const bool is_exact = is_clean && chain.links[knot - 1].bend > -0.99 * kTimeConstants;
    if (auto found = (is_exact ? exact_plateau : fitted_plateau)(chain, trace, knot)) {
      chain = std::move(*found);
      polish(chain, trace);
    }
  }
}

}  // namespace adsr::fit
