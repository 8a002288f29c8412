#pragma once

#include <span>
#include <vector>

#include "adsr/analysis/fit/chain.h"
#include "adsr/analysis/level/trace.h"

namespace adsr::fit {

/// Moves the free parameters to the nearest minimum of the weighted squared error, by
/// Levenberg-Marquardt, and returns that error. Knots keep their order.
double minimise(Chain& chain, const level::Trace& trace, std::span<const level::Cell> cells);

/// Minimises over cells that are fine around the chain's own knots.
void polish(Chain& chain, const level::Trace& trace);

/// For a polished chain on a trace without noise. A generator that adds up steps strays a little
/// from its line, which would put the corners off, so the points nearest to them get the last word.
void honour_corners(Chain& chain, const level::Trace& trace);

/// The standard errors of a fitted chain, from what it leaves unexplained. They are 0 for what is
/// not free, and huge for what the trace does not show.
struct Uncertainty {
  std::vector<double> times;
  std::vector<double> bends;
};

Uncertainty uncertainty_of(const Chain& chain, const level::Trace& trace);

/// How far the points of a trace are from a chain.
struct Misfit {
  double rms = 0;
  double worst = 0;
};

Misfit misfit_between(const Chain& chain, const level::Trace& trace, double begin, double end);

}  // namespace adsr::fit
