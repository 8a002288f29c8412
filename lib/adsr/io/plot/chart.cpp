#include "adsr/io/plot/chart.h"

#include <fmt/format.h>

#include "adsr/core/decibels.h"
#include "adsr/core/text.h"

namespace adsr {

std::string Chart::Interval::setting(bool shows_decibels) const {
  if (!level) return readable(Seconds(end - begin));
  if (shows_decibels && *level > 0) return fmt::format("{:.3g} dB", to_db(*level));
  return fmt::format("{:.3g}", *level);
}

}  // namespace adsr
