#include "adsr/analysis/check/voice_level.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "adsr/analysis/check/played_notes.h"
#include "adsr/analysis/measure/amplitude.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/limits.h"
#include "adsr/render/render.h"

namespace adsr {
namespace {

using Samples = std::span<const float>;

// The instants at which a sound first and last passes a small share of its peak.
struct Extent {
  double begin = 0;
  double end = 0;
};

Extent extent_of(const Signal& signal, double begin, double end) {
  constexpr float kAudible = 0.05F;
  const auto index_at = [&signal](double time) {
    return static_cast<std::size_t>(
        std::clamp((time - signal.origin) * signal.rate, 0.0, double(signal.samples.size() - 1)));
  };
  const std::size_t first = index_at(begin);
  const Samples part =
      Samples(signal.samples).subspan(first, std::max(index_at(end), first) - first + 1);
  const auto [low, high] = numeric::extremes(part);
  const auto sounds = [least = kAudible * std::max(-low, high)](float sample) {
    return std::abs(sample) >= least;
  };
  const auto time_of = [&](std::ptrdiff_t offset) {
    return signal.origin + (double(first) + double(offset)) / signal.rate;
  };
  return {time_of(std::ranges::find_if(part, sounds) - part.begin()),
          time_of(part.rend() - std::find_if(part.rbegin(), part.rend(), sounds))};
}

// No longer than the signal that it is laid over.
Signal played(const Score& score, const Signal& signal) {
  Warnings unused;
  const AudioSource source =
      render(score, {1, Seconds(double(signal.samples.size()) / signal.rate)}, unused);
  Signal sound{{}, signal.rate};
  source.play([&sound](Samples block) {
    sound.samples.insert(sound.samples.end(), block.begin(), block.end());
  });
  return sound;
}

// With gates under which its notes begin and die away when those of the signal do. The first is at
// 0, where the oscillators have the phases of a rendered preset.
Score gated_like(Score score, const Signal& signal, const Analysis& heard) {
  constexpr int kRounds = 3;
  const std::span<const NoteFinding> notes = heard.notes;
  const Seconds held = score.notes.front().duration;
  score.notes.resize(notes.size(), score.notes.front());
  for (std::size_t i = 0; i < notes.size(); ++i) {
    score.notes[i].start = std::max(notes[i].start - notes.front().start, Seconds(0));
    score.notes[i].duration =
        notes[i].shows("gate") ? notes[i].gate : std::max(notes[i].gate, held);
  }
  for (int round = 0; round < kRounds; ++round) {
    Signal sound = played(score, signal);
    sound.origin = notes.front().start.count();
    for (std::size_t i = 0; i < notes.size(); ++i) {
      const Extent own = extent_of(sound, notes[i].start.count(), notes[i].horizon);
      const Extent seen = extent_of(signal, notes[i].start.count(), notes[i].horizon);
      Seconds& gate = score.notes[i].duration;
      gate = std::max(gate + Seconds((seen.end - seen.begin) - (own.end - own.begin)), Seconds(0));
    }
  }
  return score;
}

// The power of the score's sound over that of its envelope, on the signal's axis.
measure::Correction correction_of(const Score& score, const Signal& signal, const Analysis& heard) {
  constexpr double kAudible = 1e-3;  // Of the peak.
  Signal sound = played(score, signal);
  const NoteFinding& first = heard.notes.front();
  const model::Notes notes = played_notes(score, Role::amplitude);
  const auto curve = sections_of(notes, {.time = {}, .rate = signal.rate});
  const double offset = first.start.count() - notes.front().note.start;
  sound.origin = extent_of(signal, signal.origin, first.horizon).begin -
                 extent_of(sound, 0, first.horizon - offset).begin;
  const double least = kAudible * highest_level(curve);
  measure::Correction found;
  double begin = -std::numeric_limits<double>::infinity();
  double energy = 0;
  double bare_energy = 0;
  for (const NoteFinding& note : heard.notes) {
    const std::optional<double> period =
        note.carrier.hertz ? std::optional(signal.rate / *note.carrier.hertz) : std::nullopt;
    if (period) found.periods[begin] = *period;
    const measure::Trace trace =
        measure::follow_amplitude(sound, std::exchange(begin, note.horizon), note.horizon,
                                  measure::window_for(period, signal.rate));
    for (std::size_t i = 0; i < trace.size(); ++i) {
      const double bare =
          level_at(curve, trace.time(i) - sound.origin, {trace.window, trace.window});
      const bool is_later = found.factor.times.empty() || trace.time(i) > found.factor.times.back();
      if (bare < least || !is_later) continue;
      found.factor.times.push_back(trace.time(i));
      found.factor.values.push_back(std::pow(trace.levels[i] / bare, 2));
      energy += std::pow(trace.levels[i], 2);
      bare_energy += bare * bare;
    }
  }
  if (energy == 0) return {};
  for (double& value : found.factor.values) value *= bare_energy / energy;
  return found;
}

}  // namespace

std::vector<measure::Correction> voice_corrections(const Score& score, const Signal& signal,
                                                   const Analysis& heard, bool finds_gates) {
  constexpr double kSamePitch = 0.02;
  const auto moves_level = [](const Instrument& instrument) {
    return instrument.filter || instrument.pitch || instrument.vibrato ||
           instrument.glide.highest() > 0 || instrument.oscillators.size() > 1;
  };
  const bool can_render = signal.rate == std::round(signal.rate) && signal.rate <= limits::kRate;
  if (!can_render || std::ranges::none_of(score.instruments, moves_level)) return {};
  std::vector<Score> scores{score};
  for (Note& note : scores.front().notes) note.changes = Note::kNoChanges;
  scores.front().rate = SampleRate(static_cast<int>(signal.rate));
  if (score.is_preset && (finds_gates || score.notes.size() == heard.notes.size())) {
    Score as_heard = scores.front();
    as_heard.notes.resize(heard.notes.size(), score.notes.front());
    bool differs = false;
    for (std::size_t i = 0; i < heard.notes.size(); ++i) {
      Pitch& pitch = as_heard.notes[i].pitch;
      const double hertz = heard.notes[i].carrier.hertz.value_or(pitch.hertz);
      differs |= std::abs(hertz / pitch.hertz - 1) > kSamePitch;
      pitch = Pitch::from_hertz(hertz);
    }
    if (differs) scores.push_back(std::move(as_heard));
  }
  std::vector<measure::Correction> corrections;
  for (Score& each : scores) {
    if (finds_gates) each = gated_like(std::move(each), signal, heard);
    corrections.push_back(correction_of(each, signal, heard));
  }
  return corrections;
}

}  // namespace adsr
