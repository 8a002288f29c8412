#include "adsr/render/pitch_clock.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/dsp/tone.h"

namespace adsr {
namespace {

constexpr auto kMargin = static_cast<Frame>(dsp::kSweepMargin);
constexpr auto kLongestPiece = static_cast<double>(dsp::kBlockFrames);

// In cycles. This moves a sine by 6e-7.
constexpr double kMostPhaseError = 1e-7;

// The error of a piece grows with the sixth power of its length.
constexpr double kErrorOfDoubling = 64;

// Finer changes of formula are not worth telling apart.
constexpr int kMostPiecesInFrame = 16;

double ratio_of(double octaves) {
  constexpr double kMostOctaves = 100;  // Ramps that pile up must not make the clock infinite.
  return std::exp2(std::clamp(octaves, -kMostOctaves, kMostOctaves));
}

// The pitch for as long as the envelope and the note's own movement each have one formula.
struct PitchFormula {
  const Stretch& envelope;
  double envelope_octaves;
  NotePitch::Formula note;

  [[nodiscard]] Seconds end() const { return std::min(envelope.end, note.end); }

  // In octaves.
  [[nodiscard]] double envelope_at(Seconds time) const {
    return envelope_octaves == 0 ? 0 : envelope_octaves * envelope.output_at(time);
  }

  [[nodiscard]] dsp::ClockFit fit(double begin, double until, SampleRate rate) const {
    if (envelope.is_flat() && note.is_flat())
      return dsp::steady_clock(begin, until, ratio_of(envelope_at(note.begin) + note.start));
    const Seconds half((until - begin) / 2 / rate.per_second());
    const Seconds centre = Seconds(begin / rate.per_second()) + half;
    std::array<Seconds, dsp::kClockNodes.size()> times{};
    for (std::size_t i = 0; i < times.size(); ++i)
      times[i] = std::min(centre + half * dsp::kClockNodes[i], end());
    std::array<double, times.size()> octaves{};
    if (envelope.is_flat()) {
      octaves.fill(envelope_at(note.begin));
    } else {
      std::ranges::transform(times, octaves.begin(),
                             [this](Seconds time) { return envelope_at(time); });
    }
    for (std::size_t i = 0; i < times.size(); ++i) octaves[i] += note.at(times[i]);
    std::array<double, times.size()> ratios{};
    for (std::size_t i = 0; i < times.size(); ++i) ratios[i] = ratio_of(octaves[i]);
    return dsp::fit_clock(begin, until, ratios);
  }
};

}  // namespace

// Before its start, a note has the pitch that it starts at.
PitchClock::PitchClock(const Playback& envelope, double octaves, const NotePitch& pitch,
                       double step, Seconds start, SampleRate rate)
    : envelope_(envelope), octaves_(octaves), pitch_(pitch), step_(step), rate_(rate) {
  const double position = rate.frames_in(start);
  place_.envelope = envelope.stretch_at(start + kCoincident);
  const double first_octaves = octaves * place_.envelope.output_at(start) +
                               pitch.formula_at(start, place_.bends_begun).at(start);
  place_.piece = dsp::steady_clock(position, position, ratio_of(first_octaves)).piece;
  place_.end = position;
  place_.next_length = kLongestPiece;
}

// A piece ends with its formula, or is halved until a polynomial follows it closely enough.
void PitchClock::advance(Place& place) const {
  const double begin = place.end;
  const Seconds time = Seconds(begin / rate_.per_second()) + kCoincident;
  if (time >= place.envelope.end) place.envelope = envelope_.stretch_at(time);
  const PitchFormula formula{place.envelope, octaves_, pitch_.formula_at(time, place.bends_begun)};
  const double latest_end = place.pieces_in_frame < kMostPiecesInFrame
                                ? std::max(rate_.frames_in(formula.end()), begin + kOnFrame)
                                : std::floor(begin) + 1;
  // Whatever runs faster than half the rate is silent.
  const auto phase_error = [this](const dsp::ClockFit& fit) {
    return fit.error * std::min(step_, 0.5 / fit.piece.fastest);
  };
  double end = std::min(latest_end, begin + place.next_length);
  dsp::ClockFit fit = formula.fit(begin, end, rate_);
  while (phase_error(fit) > kMostPhaseError && place.next_length > 1) {
    place.next_length = std::max((end - begin) / 2, 1.0);
    end = std::min(end, begin + place.next_length);
    fit = formula.fit(begin, end, rate_);
  }
  if (end < latest_end && phase_error(fit) < kMostPhaseError / kErrorOfDoubling)
    place.next_length = std::min(2 * place.next_length, kLongestPiece);

  const bool holds_a_frame = fit.piece.end_frame > place.piece.end_frame;
  place.pieces_in_frame = holds_a_frame ? 0 : place.pieces_in_frame + 1;
  place.piece = fit.piece;
  place.piece.terms[0] += place.clock.rounded();
  place.end = end;
  place.clock = place.clock + fit.total;
}

std::vector<dsp::ClockPiece> PitchClock::pieces_for(FrameRange frames) {
  constexpr std::size_t kUsualCount = 8;
  std::vector<dsp::ClockPiece> pieces;
  pieces.reserve(kUsualCount);
  Frame covered = frames.begin - kMargin;
  const auto cover = [&](Place& place, Frame end) {
    for (;; advance(place)) {
      if (place.piece.end_frame > covered) {
        pieces.push_back(place.piece);
        covered = place.piece.end_frame;
      }
      if (covered >= end) return;
    }
  };
  // The next block's margin needs the last of these pieces again.
  cover(place_, frames.end - kMargin + 1);
  if (covered < frames.end + kMargin) {
    Place ahead = place_;
    cover(ahead, frames.end + kMargin);
  }
  return pieces;
}

double PitchClock::at(Seconds time) const {
  const double position = rate_.frames_in(time);
  Place ahead = place_;
  while (ahead.end < position) advance(ahead);
  return ahead.piece.at(position);
}

}  // namespace adsr
