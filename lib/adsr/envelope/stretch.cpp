#include "adsr/envelope/stretch.h"

#include <cmath>

namespace adsr {
namespace {

dsp::Ramp ramp_from(const Segment& segment, double position, SampleRate rate) {
  if (segment.is_flat()) return {.start = segment.from};
  const double frames = position - rate.frames_in(segment.begin);
  const double elapsed = frames > kOnFrame ? frames / rate.per_second() : 0;
  const double scale = (segment.target - segment.from) * segment.progress.scale;
  const double exponent = segment.progress.exponent;
  if (exponent == 0) return {segment.from + scale * elapsed, scale / rate.per_second(), 0};
  const double grown = std::expm1(exponent * elapsed);
  return {segment.from + scale * grown, scale * (1 + grown), exponent / rate.per_second()};
}

}  // namespace

double Stretch::raw_level_at(Seconds time) const {
  return segment.level_at(time) * (factor ? factor->level_at(time) : 1);
}

double Stretch::output_at(Seconds time) const {
  const double level = raw_level_at(time);
  return peak * (power == 1 ? level : std::pow(level, power));
}

dsp::Levels Stretch::levels_from(double position, SampleRate rate) const {
  dsp::Levels levels{ramp_from(segment, position, rate), std::nullopt, peak, power};
  if (factor) levels.factor = ramp_from(*factor, position, rate);
  return levels;
}

}  // namespace adsr
