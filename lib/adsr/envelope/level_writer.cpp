#include "adsr/envelope/level_writer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace adsr {
namespace {

// Of a difference that is worked out in floats, at most.
constexpr double kFloatError = 2e-7;

// Its error is a third of the last bit of a level near 1.
constexpr double kSteepestGentleStep = 0.1;

}  // namespace

// It steps expm1 rather than exp, which keeps its digits when the curve is nearly straight.
void LevelWriter::Reader::tabulate() {
  const double step = exponent_ == 0 ? 1 : std::expm1(exponent_);
  const double growth = exponent_ == 0 ? 1 : 1 + step;
  for (std::size_t i = 0; i < kGroup; ++i) {
    gained_[i + 1] = gained_[i] * growth + step;
    gained_in_float_[i] = static_cast<float>(gained_[i] / step);
  }
  ratio_ = exponent_ == 0 ? 1 : 1 + gained_.back();
}

// Unlike an exponential's, this table holds for one group only.
void LevelWriter::Reader::tabulate_polynomial() {
  for (std::size_t i = 1; i <= kGroup; ++i)
    gained_[i] = dsp::raised(1 + exponent_ * static_cast<double>(i), degree_) - 1;
  ratio_ = dsp::raised(1 + exponent_ * kGroup, degree_);
}

void LevelWriter::Reader::start(const dsp::Ramp& ramp, std::size_t frames) {
  start_ = ramp.start;
  // The exponent of a stage that is far shorter than a frame could overflow.
  scale_ = frames == 1 ? 0 : ramp.scale;
  if (is_flat() || (ramp.exponent == exponent_ && ramp.degree == degree_)) return;
  exponent_ = ramp.exponent;
  degree_ = ramp.degree;
  degree_ == 1 ? tabulate() : tabulate_polynomial();
}

void LevelWriter::Reader::next_group() {
  start_ = at(kGroup);
  scale_ *= ratio_;
  if (degree_ == 1 || is_flat()) return;
  exponent_ /= 1 + exponent_ * kGroup;
  tabulate_polynomial();
}

std::size_t LevelWriter::Reader::write_gentle(float* out, std::size_t count, double gain) {
  if (degree_ > 1) return 0;
  // Copies cannot overlap the output, so they stay in registers.
  const std::array<float, kGroup> gained = gained_in_float_;
  double start = start_;
  double scale = scale_;
  std::size_t done = 0;
  for (; done < count; done += kGroup) {
    const double step = scale * gained_.back();
    if (!(std::abs(step) <= kSteepestGentleStep &&
          start >= std::max(-(1 + kFloatError) * step, 0.0)))
      break;
    // The start is split in two floats, so that the sum is rounded only once.
    const auto high = static_cast<float>(gain * start);
    const auto low = static_cast<float>(gain * start - high);
    const auto first_step = static_cast<float>(gain * gained_[1] * scale);
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      ((out[done + Index] = high + (low + first_step * gained[Index])), ...);
    }
    (std::make_index_sequence<kGroup>());  // Written out, since -O2 would not unroll a loop.
    start += step;
    scale *= ratio_;
  }
  start_ = start;
  scale_ = scale;
  return done;
}

void LevelWriter::start(const dsp::Levels& levels, std::size_t frames) noexcept {
  ramp_.start(levels.ramp, frames);
  has_factor_ = levels.factor.has_value();
  factor_.start(has_factor_ ? *levels.factor : dsp::Ramp{.start = 1}, frames);
  peak_ = levels.peak;
  power_ = levels.power;
  frames_left_ = frames;
}

float LevelWriter::output_of(double level) const {
  level = std::max(level, 0.0);
  if (power_ != 1) level = power_ == 2 ? level * level : std::pow(level, power_);
  return static_cast<float>(peak_ * level);
}

std::size_t LevelWriter::write(std::span<float> out) noexcept {
  const std::size_t count = std::min(out.size(), frames_left_);
  frames_left_ -= count;
  if (!has_factor_ && ramp_.is_flat()) {
    const float level = output_of(ramp_.at(0));
    for (std::size_t first = 0; first < count; first += kGroup)
      std::fill_n(out.data() + first, kGroup, level);
    return count;
  }
  for (std::size_t done = 0; done < count; done += kGroup) {
    if (!has_factor_ && power_ == 1)
      done += ramp_.write_gentle(out.data() + done, count - done, peak_);
    if (done >= count) break;
    for (std::size_t i = 0; i < std::min(kGroup, count - done); ++i)
      out[done + i] = output_of(ramp_.at(i) * factor_.at(i));
    ramp_.next_group();
    factor_.next_group();
  }
  return count;
}

}  // namespace adsr
