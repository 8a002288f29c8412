#include "adsr/timeline/stretch.h"

#include <cmath>

namespace adsr {

double Stretch::raw_level_at(Seconds time) const {
  return segment.level_at(time) * (factor ? factor->level_at(time) : 1);
}

double Stretch::output_at(Seconds time) const {
  const double level = raw_level_at(time);
  return peak * (power == 1 ? level : std::pow(level, power));
}

dsp::Levels Stretch::levels_from(double position, SampleRate rate) const {
  dsp::Levels levels{segment.ramp_from(position, rate), std::nullopt, peak, power};
  if (factor) levels.factor = factor->ramp_from(position, rate);
  return levels;
}

}  // namespace adsr
