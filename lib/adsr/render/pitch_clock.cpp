#include "adsr/render/pitch_clock.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

// Two-point Gauss quadrature: exact for cubics, and it never reads the ends of its interval.
constexpr std::array kGaussPoints{0.21132486540518712, 0.78867513459481288};
constexpr auto kMargin = static_cast<Frame>(dsp::kSweepMargin);

}  // namespace

PitchClock::PitchClock(const Playback& envelope, Seconds start, double octaves, SampleRate rate)
    : envelope_(&envelope),
      start_(start),
      octaves_(octaves),
      rate_(rate),
      next_frame_(rate.frame_at(start)),
      now_(integrate(rate.frames_in(start), static_cast<double>(next_frame_))) {}

double PitchClock::at(Seconds time) const {
  return now_ - integrate(rate_.frames_in(time), static_cast<double>(next_frame_));
}

// Over at most a frame, stage by stage. Before its start, a note has the pitch that it starts at.
double PitchClock::integrate(double from, double to) const {
  constexpr int kMostPieces = 16;  // Stages finer than this are not worth telling apart.
  const auto time_of = [this](double position) { return Seconds(position / rate_.per_second()); };
  double sum = 0;
  for (int piece = 1; from < to; ++piece) {
    const Stretch stretch = envelope_->stretch_at(std::max(time_of(from), start_) + kCoincident);
    const double until = piece < kMostPieces ? std::min(rate_.frames_in(stretch.end), to) : to;
    for (const double point : kGaussPoints) {
      const double level = stretch.output_at(time_of(std::lerp(from, until, point)));
      sum += (until - from) / 2 * std::exp2(octaves_ * level);
    }
    from = until;
  }
  return sum;
}

// `steps[i]` becomes the integral from frame `first + i` to the next.
void PitchClock::fill_steps(std::span<double> steps, Frame first) const {
  std::ranges::fill(steps, 0.0);
  const Frame first_sounding = rate_.frame_at(start_);
  while (!steps.empty()) {
    const auto position = static_cast<double>(first);
    const Stretch stretch = envelope_->stretch_at(std::max(lookup_time(first, rate_), start_));
    const double whole = std::min(rate_.frames_in(stretch.end) + kOnFrame - position,
                                  static_cast<double>(std::min(steps.size(), dsp::kBlockFrames)));
    std::size_t count = 1;
    if (first < first_sounding || whole < 1) {
      steps[0] = integrate(position, position + 1);
    } else {
      count = static_cast<std::size_t>(whole);
      for (const double point : kGaussPoints) {
        dsp::add_pitch_ratios(steps.first(count), stretch.levels_from(position + point, rate_),
                              octaves_, 0.5);
      }
    }
    steps = steps.subspan(count);
    first += static_cast<Frame>(count);
  }
}

std::optional<double> PitchClock::advance_steadily(std::size_t count) {
  const Seconds earliest = std::max(rate_.time_of(next_frame_ - kMargin), start_);
  const Stretch stretch = envelope_->stretch_at(earliest);
  const Frame end = next_frame_ + static_cast<Frame>(count);
  if (!stretch.is_flat() || stretch.end < rate_.time_of(end + kMargin)) return std::nullopt;
  const double ratio = std::exp2(octaves_ * stretch.output_at(earliest));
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
