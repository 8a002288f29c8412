#include <algorithm>
#include <cmath>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/analysis/sound/loudness.h"
#include "adsr/core/decibels.h"
#include "adsr/core/parallel.h"

namespace adsr {
namespace {

// A note that has to be rendered, since its settings do not rule out clipping.
struct Candidate {
  Score preset;
  Seconds until;  // From here on, its envelope is too low.
  bool is_held_longer;
  double peak = 0;
};

double ceiling_of_notes(const Score& preset) {
  double ceiling = 0;
  for (std::size_t note = 0; note < preset.notes.size(); ++note)
    ceiling = std::max(ceiling, ceiling_of(preset, note).product());
  return ceiling;
}

void add_candidate(const Score& preset, bool is_held_longer, std::vector<Candidate>& candidates) {
  const double headroom = 1 / ceiling_of_notes(preset);
  const Seconds until = last_time_above(Plan(preset, Seconds(0)), [=](const reference::Arc& arc) {
    return std::pow(headroom / arc.peak, 1 / arc.power);
  });
  if (until > Seconds(0)) candidates.push_back({preset, until, is_held_longer});
}

using Draws = std::vector<std::optional<double>>;

// A peak may lie between the ends of a range, so the seed's own draw is tried too.
Draws draws_to_try(const Instrument& instrument, FixedRanges fixed) {
  if (fixed.random || !uses(instrument, Parameter::Source::random)) return {std::nullopt};
  return {std::nullopt, 0, 1};
}

// The ways to play the preset's own pitch that could clip.
std::vector<Candidate> candidates_on_one_key(Score preset, const NoteChoices& choices,
                                             const Draws& draws) {
  std::vector<Candidate> candidates;
  for (const std::optional<double> draw : draws) {
    preset.draw = draw;
    if (ceiling_of_notes(preset) <= 1) continue;
    set_gates(preset, choices.gates);
    add_candidate(preset, false, candidates);
    const Gate whole = whole_gate(preset);
    if (!choices.gates.empty() || whole.duration == preset.notes.front().duration) continue;
    set_gates(preset, {&whole, 1});
    add_candidate(preset, true, candidates);
  }
  return candidates;
}

void transpose(Score& preset, int key) {
  for (Note& note : preset.notes) note.pitch = Pitch::from_key(key);
}

std::vector<Candidate> candidates_of(Score preset, const NoteChoices& choices) {
  constexpr int kC2 = 36;
  constexpr int kC7 = 96;
  const Instrument& instrument = preset.instruments.front();
  const bool has_key_range = uses(instrument, Parameter::Source::key);
  const bool is_pitched = std::ranges::any_of(instrument.oscillators, &Oscillator::is_pitched);
  const Draws draws = draws_to_try(instrument, choices.fixed);
  std::vector<Candidate> on_key = candidates_on_one_key(preset, choices, draws);
  if (choices.fixed.key || !(is_pitched || has_key_range)) return on_key;
  std::vector<Candidate> candidates;
  for (int key = kC2; key <= kC7; ++key) {
    transpose(preset, key);
    if (has_key_range) on_key = candidates_on_one_key(preset, choices, draws);
    for (const Candidate& each : on_key) transpose(candidates.emplace_back(each).preset, key);
  }
  return candidates;
}

// How many of the first candidates can be rendered within some seconds.
std::size_t affordable_count(std::span<const Candidate> candidates) {
  constexpr double kMostOscillatorFrames = 3e10;
  double frames = 0;
  const auto is_too_much = [&frames](const Candidate& each) {
    frames += each.preset.rate.frames_in(each.until) *
              static_cast<double>(each.preset.instruments.front().oscillators.size());
    return frames > kMostOscillatorFrames;
  };
  return static_cast<std::size_t>(std::ranges::find_if(candidates, is_too_much) -
                                  candidates.begin());
}

// The setting that is furthest above what is ordinary, or else the gain.
std::string loudest_setting(const Score& preset, double peak) {
  constexpr double kOrdinaryResonance = 2;  // 6 dB.
  const Instrument& instrument = preset.instruments.front();
  const RangePosition position = range_position(preset, 0);
  std::pair<double, std::string> loudest{std::max(instrument.gain.at(position), 1.0), "gain"};
  const auto consider = [&loudest](double factor, std::string setting) {
    if (factor > loudest.first) loudest = {factor, std::move(setting)};
  };
  for (std::size_t i = 0; i < instrument.oscillators.size(); ++i) {
    consider(std::abs(instrument.oscillators[i].gain.at(position)),
             oscillator_setting(instrument, i, "gain"));
  }
  const Ceiling ceiling = ceiling_of(preset, 0);
  if (instrument.filter)
    consider(peak / (ceiling.gain * ceiling.oscillators * kOrdinaryResonance), "filter.q");
  return loudest.second;
}

void judge_preset(const Score& preset, const NoteChoices& choices, Collector& collector) {
  std::vector<Candidate> candidates = candidates_of(preset, choices);
  if (candidates.empty()) return;
  const std::size_t count = affordable_count(candidates);
  parallel_for(count, [&candidates](std::size_t index) {
    candidates[index].peak = preset_peak(candidates[index].preset, candidates[index].until);
  });
  const Candidate& loudest = *std::ranges::max_element(candidates, {}, &Candidate::peak);
  if (loudest.peak > kFullScale) {
    const Note& note = loudest.preset.notes.front();
    evidence::ClippingNote found{loudest.peak, note.pitch.key, preset.rate.per_second(),
                                 loudest.preset.draw};
    if (loudest.is_held_longer) found.gate = note.duration;
    if (const Parameter& gain = preset.instruments.front().gain; !gain.is_range())
      found.gain = gain.first;
    collector.add(found, {0, loudest_setting(loudest.preset, loudest.peak)}, loudest.peak);
  } else if (count < candidates.size() && collector.reports(Rule::unjudged, 0)) {
    collector.add(evidence::UntriedNotes{candidates.size() - count, candidates.size()}, {0});
  }
}

// The instrument whose voices could add the most at that time, or one note of it if that note's
// own gain is what makes it loud.
Culprit loudest_at(const Plan& plan, Seconds time) {
  const Score& score = plan.score();
  std::vector<double> sums(score.instruments.size());
  std::vector<std::optional<std::size_t>> loudest_notes(score.instruments.size());
  for (const Plan::Voice& voice : plan.voices()) {
    if (voice.begin > time + kCoincident || voice.end <= time) continue;
    std::size_t note = voice.notes.front();
    for (const std::size_t each : voice.notes) {
      if (score.notes[each].start <= time) note = each;
    }
    const Ceiling ceiling = ceiling_of(score, note);
    const std::size_t instrument = score.notes[note].instrument;
    sums[instrument] += ceiling.gain * ceiling.oscillators *
                        plan.timeline(voice, Role::amplitude).stretch_at(time).output_at(time);
    std::optional<std::size_t>& loudest = loudest_notes[instrument];
    if (!loudest || score.notes[note].gain > score.notes[*loudest].gain) loudest = note;
  }
  const auto instrument = static_cast<std::size_t>(std::ranges::max_element(sums) - sums.begin());
  const std::optional<std::size_t> note = loudest_notes[instrument];
  const double own_gain = std::max(score.instruments[instrument].gain.highest(), 1.0);
  return {instrument, note && score.notes[*note].gain > own_gain ? "" : "gain", note};
}

}  // namespace

void find_clipping(const Score& score, const NoteChoices& choices, Collector& collector) {
  // All that play share a mix, so one instrument cannot allow the others to clip.
  const auto is_reported = [&collector](const Note& note) {
    return collector.reports(Rule::clips, note.instrument);
  };
  if (std::ranges::none_of(score.notes, is_reported)) return;
  if (score.is_preset) return judge_preset(score, choices, collector);
  const Plan plan(score);
  const Loudness mix = measure_mix(plan);
  if (mix.peak <= kFullScale) return;
  collector.add(evidence::ClippingMix{mix.peak, mix.peak_at}, loudest_at(plan, mix.peak_at),
                mix.peak);
}

}  // namespace adsr
