#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "adsr/analysis/check/cases.h"
#include "adsr/analysis/check/tone_levels.h"
#include "adsr/analysis/measure/amplitude.h"
#include "adsr/analysis/measure/noise.h"
#include "adsr/analysis/numeric/statistics.h"
#include "adsr/core/limits.h"
#include "adsr/core/number.h"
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

Voicing laid_over(Score score, const Signal& signal, const Analysis& heard, bool is_likely) {
  const Signal sound = played(score, signal);
  // The first notes of both, since later ones may differ in loudness.
  const double horizon = heard.notes.front().horizon;
  const double rough =
      extent_of(signal, -kInfinity, kInfinity).begin - extent_of(sound, 0, kInfinity).begin;
  const double offset =
      extent_of(signal, -kInfinity, horizon).begin - extent_of(sound, 0, horizon - rough).begin;
  Voicing voicing{std::move(score),
                  {std::vector<float>(signal.samples.size()), signal.rate, signal.origin},
                  offset,
                  is_likely};
  const Frame later = std::llround((offset - signal.origin) * signal.rate);
  for (Frame frame = std::max<Frame>(later, 0);
       frame < std::min<Frame>(std::ssize(signal.samples), std::ssize(sound.samples) + later);
       ++frame)
    voicing.sound.samples[static_cast<std::size_t>(frame)] =
        sound.samples[static_cast<std::size_t>(frame - later)];
  return voicing;
}

// None if those are the score's own.
std::optional<Score> at_heard_pitches(Score score, const Analysis& heard) {
  constexpr double kSamePitch = 0.02;
  score.notes.resize(heard.notes.size(), score.notes.front());
  bool differs = false;
  for (std::size_t i = 0; i < heard.notes.size(); ++i) {
    Pitch& pitch = score.notes[i].pitch;
    const double hertz = heard.notes[i].carrier.hertz.value_or(pitch.hertz);
    differs |= std::abs(hertz / pitch.hertz - 1) > kSamePitch;
    pitch = Pitch::from_hertz(hertz);
  }
  return differs ? std::optional(std::move(score)) : std::nullopt;
}

// Levels at one point of a trace.
struct VoicePoint {
  double signal;
  double sound;
  double envelope;
};

std::vector<VoicePoint> points_of(const measure::Trace& trace, const measure::Follower& follower,
                                  const Voicing& voicing, model::Sections curve) {
  const measure::Trace sound =
      follower.follow(voicing.sound, trace.begin, trace.time(trace.size()), trace.window);
  std::vector<VoicePoint> points;
  for (const float level : trace.levels) {
    const double time = trace.time(points.size()) - voicing.offset;
    points.push_back({std::sqrt(std::max(trace.value_of(level) - trace.noise.floor, 0.0)),
                      sound.levels[std::min(points.size(), sound.size() - 1)],
                      level_at(curve, time, {trace.window, trace.window})});
  }
  return points;
}

}  // namespace

std::vector<Voicing> voicings_of(const Score& score, const Signal& signal, const Analysis& heard,
                                 bool finds_gates) {
  if (signal.rate != std::round(signal.rate) || signal.rate > limits::kRate) return {};
  const auto moves_level = [](const Instrument& instrument) {
    return instrument.filter || instrument.pitch || instrument.vibrato ||
           instrument.glide.highest() > 0 || instrument.oscillators.size() > 1;
  };
  const bool is_plain = std::ranges::none_of(score.instruments, moves_level);
  Score written = score;
  written.rate = SampleRate(static_cast<int>(signal.rate));
  Score bare = written;
  bool has_changes = false;
  for (Note& note : bare.notes)
    has_changes |= std::exchange(note.changes, Note::kNoChanges) != Note::kNoChanges;

  std::vector<Voicing> voicings;
  if (is_plain || has_changes || finds_gates)
    voicings.push_back(laid_over(written, signal, heard, false));
  if (is_plain) return voicings;
  const bool has_heard_notes =
      score.is_preset && (finds_gates || score.notes.size() == heard.notes.size());
  for (const std::optional<Score>& each :
       {std::optional(bare), has_heard_notes ? at_heard_pitches(bare, heard) : std::nullopt}) {
    if (each)
      voicings.push_back(
          laid_over(finds_gates ? gated_like(*each, signal, heard) : *each, signal, heard, true));
  }
  return voicings;
}

double power_in_silence(const Signal& signal, const Voicing& voicing) {
  const std::vector<float>& sound = voicing.sound.samples;
  const auto sounds = [](float sample) { return sample != 0; };
  const auto lead = static_cast<std::size_t>(std::ranges::find_if(sound, sounds) - sound.begin());
  const auto tail =
      static_cast<std::size_t>(std::find_if(sound.rbegin(), sound.rend(), sounds) - sound.rbegin());
  const std::size_t count = std::max(lead, tail);
  return count == 0 ? 0 : measure::power_in(signal, lead > tail ? 0 : sound.size() - tail, count);
}

double take_out_voice(measure::Measured& measured, const measure::Follower& follower,
                      const Voicing& voicing) {
  constexpr double kAudible = 1e-3;  // Of the envelope's peak.
  // A share of the voice's usual level. Dividing by less would magnify any error too much.
  constexpr double kFaintest = 0.05;
  const model::Notes notes = played_notes(voicing.score, Role::amplitude);
  const auto curve = sections_of(notes);
  const double peak = highest_level(curve);
  std::vector<std::vector<VoicePoint>> all;
  VoicePoint energy{};
  for (const measure::Trace& trace : measured.traces) {
    for (const auto& [signal, sound, envelope] :
         all.emplace_back(points_of(trace, follower, voicing, curve)))
      energy = {energy.signal + signal * signal, energy.sound + sound * sound,
                energy.envelope + envelope * envelope};
  }
  if (energy.signal == 0 || energy.sound == 0 || energy.envelope == 0) return 0;
  const double gain = std::sqrt(energy.signal / energy.envelope);
  const double sound_gain = std::sqrt(energy.sound / energy.envelope);

  double hidden = 0;
  double factor = 1;
  measured.highest = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    measure::Trace& trace = measured.traces[i];
    std::vector<float> levels;
    for (const auto& [signal, sound, envelope] : all[i]) {
      if (envelope > kAudible * peak) factor = sound / sound_gain / envelope;
      if (factor < kFaintest) hidden = std::max(hidden, envelope / peak);
      const double level =
          gain * envelope + (signal - gain * sound / sound_gain) / std::max(factor, kFaintest);
      levels.push_back(
          static_cast<float>(std::hypot(std::max(level, 0.0), trace.noise.floor_rms())));
    }
    trace = trace.with_levels(std::move(levels));
    measured.highest = std::max(measured.highest, trace.value_of(trace.highest()));
  }
  return hidden;
}

}  // namespace adsr
