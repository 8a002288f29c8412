#include "adsr/analysis/measure/trace.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/numeric/statistics.h"

namespace adsr::measure {

std::size_t Trace::index_at(double instant) const {
  const double index = std::ceil((instant - begin) / step - 1e-6);
  return index > 0 ? static_cast<std::size_t>(std::min(index, static_cast<double>(size()))) : 0;
}

double Trace::highest() const {
  return numeric::extremes(levels).second;
}

Trace Trace::between(double first, double last) const {
  const std::size_t from = std::min(index_at(first), size() - 1);
  const auto kept = std::span(levels).subspan(from, std::max(index_at(last), from + 1) - from);
  return {{kept.begin(), kept.end()}, time(from), step, window, noise, bias};
}

}  // namespace adsr::measure
