#include "adsr/render/pitch_clock.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

// Two-point Gauss quadrature: exact for cubics, and it never reads the ends of its interval.
constexpr std::array kGaussPoints{0.21132486540518712, 0.78867513459481288};
constexpr auto kMargin = static_cast<Frame>(dsp::kSweepMargin);

// The integrals of `2 ^ (octaves + step * x)` over each unit of `x` from 0.
void fill_geometric(std::span<double> integrals, double octaves, double step) {
  const double exponent = step * std::numbers::ln2;
  const double growth = std::expm1(exponent);
  double integral = std::exp2(octaves) * (exponent == 0 ? 1 : growth / exponent);
  for (double& each : integrals) each = std::exchange(integral, integral * (1 + growth));
}

}  // namespace

PitchClock::PitchClock(const Playback& envelope, double octaves, const NotePitch& pitch,
                       Seconds start, SampleRate rate)
    : envelope_(envelope),
      octaves_(octaves),
      pitch_(pitch),
      start_(start),
      rate_(rate),
      next_frame_(rate.frame_at(start)),
      now_(integrate(rate.frames_in(start), static_cast<double>(next_frame_))) {}

double PitchClock::at(Seconds time) const {
  return now_ - integrate(rate_.frames_in(time), static_cast<double>(next_frame_));
}

// Before its start, a note has the pitch that it starts at.
PitchClock::Formula PitchClock::formula_at(Seconds time) const {
  time = std::max(time, start_);
  return {envelope_.stretch_at(time), pitch_.formula_at(time)};
}

// Over at most a frame, formula by formula.
double PitchClock::integrate(double from, double to) const {
  constexpr int kMostFormulas = 16;  // Finer ones are not worth telling apart.
  const auto time_of = [this](double position) { return Seconds(position / rate_.per_second()); };
  double sum = 0;
  for (int count = 1; from < to; ++count) {
    const Formula formula = formula_at(std::max(time_of(from), start_) + kCoincident);
    const double until = count < kMostFormulas ? std::min(rate_.frames_in(formula.end()), to) : to;
    for (const double point : kGaussPoints) {
      const Seconds time = time_of(std::lerp(from, until, point));
      const double bend = formula.note.at(std::min(time, formula.end()));
      sum += (until - from) / 2 * std::exp2(octaves_ * formula.envelope.output_at(time) + bend);
    }
    from = until;
  }
  return sum;
}

// `steps[i]` becomes the integral from frame `first + i` to the next.
void PitchClock::fill_steps(std::span<double> steps, Frame first) const {
  const Frame first_sounding = rate_.frame_at(start_);
  while (!steps.empty()) {
    const auto position = static_cast<double>(first);
    const Formula formula = formula_at(lookup_time(first, rate_));
    const double whole = std::min(rate_.frames_in(formula.end()) + kOnFrame - position,
                                  static_cast<double>(std::min(steps.size(), dsp::kBlockFrames)));
    const std::span run =
        steps.first(first < first_sounding || whole < 1 ? 0 : static_cast<std::size_t>(whole));
    const NotePitch::Formula& note = formula.note;
    const double bend_step = note.slope / rate_.per_second();
    const double bend = note.start + bend_step * (position - rate_.frames_in(note.begin));
    if (run.empty()) {
      steps[0] = integrate(position, position + 1);
    } else if (formula.envelope.is_flat() && note.depth == 0) {
      fill_geometric(run, octaves_ * formula.envelope.output_at(note.begin) + bend, bend_step);
    } else {
      std::ranges::fill(run, 0.0);
      const double angle = note.angle_at(rate_.time_of(first));
      const double turn = 2 * std::numbers::pi * note.hertz / rate_.per_second();
      for (const double point : kGaussPoints) {
        dsp::add_pitch_ratios(
            run, formula.envelope.levels_from(position + point, rate_), octaves_,
            {bend + bend_step * point, bend_step, note.depth, angle + turn * point, turn}, 0.5);
      }
    }
    const std::size_t count = std::max<std::size_t>(run.size(), 1);
    steps = steps.subspan(count);
    first += static_cast<Frame>(count);
  }
}

std::optional<double> PitchClock::advance_steadily(std::size_t count) {
  const Formula formula = formula_at(rate_.time_of(next_frame_ - kMargin));
  const Frame end = next_frame_ + static_cast<Frame>(count);
  if (!formula.envelope.is_flat() || !formula.note.is_flat() ||
      formula.end() < rate_.time_of(end + kMargin))
    return std::nullopt;
  const double ratio =
      std::exp2(octaves_ * formula.envelope.output_at(formula.note.begin) + formula.note.start);
  now_ += ratio * static_cast<double>(count);
  next_frame_ = end;
  return ratio;
}

void PitchClock::advance(std::span<double> window) {
  const std::span<double> steps = window.subspan(1);
  fill_steps(steps, next_frame_ - kMargin);
  window[0] = -std::accumulate(steps.begin(), steps.begin() + kMargin, 0.0);
  std::partial_sum(window.begin(), window.end(), window.begin());
  const std::size_t count = window.size() - 2 * dsp::kSweepMargin;
  now_ += window[dsp::kSweepMargin + count];
  next_frame_ += static_cast<Frame>(count);
}

}  // namespace adsr
