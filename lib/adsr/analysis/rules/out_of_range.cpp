#include <algorithm>
#include <array>
#include <cmath>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/render/voice_filter.h"

namespace adsr {
namespace {

// Of each of the voice's notes; an envelope that the instrument lacks stays at 0.
std::vector<LevelRange> levels_of(const Plan& plan, const Plan::Voice& voice, Role role) {
  if (envelope_of(plan.instrument(voice), role) != nullptr) return output_ranges(plan, voice, role);
  return {voice.notes.size(), LevelRange{0, 0}};
}

void check_cutoff(const Score& score, std::size_t note, LevelRange levels, Collector& collector) {
  const std::size_t instrument = score.notes[note].instrument;
  const Filter& filter = *score.instruments[instrument].filter;
  const RangePosition position = range_position(score, note);
  const double cutoff = filter.cutoff.at(position);
  const double octaves = filter.octaves.at(position);
  const double lowest =
      cutoff * std::exp2(std::min(octaves * levels.lowest, octaves * levels.highest));
  const double played =
      std::min(std::max(lowest, kLowestCutoff), kHighestCutoff * score.rate.per_second());
  const bool is_low =
      lowest < kLowestCutoff && !is_same(Parameter(lowest), Parameter(kLowestCutoff));
  // A low-pass that high is merely open, but any other filter would leave nothing.
  const bool is_high =
      filter.type != dsp::FilterType::lowpass && 2 * lowest >= score.rate.per_second();
  if (!is_low && !is_high) return;
  collector.add(
      evidence::LimitedCutoff{lowest, played},
      {instrument, is_low && cutoff >= kLowestCutoff ? "filter.octaves" : "filter.cutoff", note},
      std::abs(std::log(lowest / played)));
}

void check_oscillators(const Score& score, std::size_t note, LevelRange levels,
                       const NoteChanges& changes, Collector& collector) {
  const Note& played = score.notes[note];
  const Instrument& instrument = score.instruments[played.instrument];
  const RangePosition position = range_position(score, note);
  const double semitones = instrument.pitch ? instrument.pitch->semitones.at(position) : 0;
  const double sweep = std::max(semitones * levels.lowest, semitones * levels.highest);
  double bend = 0;
  for (const BendChange& change : changes.bends) bend = std::max(bend, changes.bend_of(change));
  if (instrument.vibrato) bend += std::abs(instrument.vibrato->cents.at(position)) / 100;
  for (std::size_t i = 0; i < instrument.oscillators.size(); ++i) {
    const Oscillator& oscillator = instrument.oscillators[i];
    const double hertz =
        oscillator.hertz_at(played.pitch, position) * std::exp2((sweep + bend) / 12);
    if (!oscillator.is_pitched() || 2 * hertz < score.rate.per_second() ||
        oscillator.gain.at(position) == 0) {
      continue;
    }
    collector.add(evidence::HighOscillator{hertz, played.pitch.key, score.rate.per_second()},
                  {played.instrument, raising_setting(score, note, i, sweep, bend), note},
                  hertz / score.rate.per_second());
  }
}

// Calls `check(note, levels, changes)` for each note whose instrument does not allow the rule.
template <class Check>
void for_each_note(const Score& score, Role role, const Collector& collector, const Check& check) {
  const Plan plan(score, Seconds(0));
  for (const Plan::Voice& voice : plan.voices()) {
    if (!collector.reports(Rule::out_of_range, score.notes[voice.notes.front()].instrument))
      continue;
    const std::vector<LevelRange> levels = levels_of(plan, voice, role);
    for (std::size_t i = 0; i < levels.size(); ++i) {
      const bool sounds = levels[i].lowest <= levels[i].highest;
      if (sounds) check(voice.notes[i], levels[i], plan.changes(voice, i));
    }
  }
}

void judge_cutoffs(const Score& score, Collector& collector) {
  for_each_note(score, Role::filter, collector,
                [&](std::size_t note, LevelRange levels, const NoteChanges& /*changes*/) {
                  if (score.instruments[score.notes[note].instrument].filter)
                    check_cutoff(score, note, levels, collector);
                });
}

void judge_oscillators(const Score& score, Collector& collector) {
  for_each_note(score, Role::pitch, collector,
                [&](std::size_t note, LevelRange levels, const NoteChanges& changes) {
                  check_oscillators(score, note, levels, changes, collector);
                });
}

}  // namespace

std::string raising_setting(const Score& score, std::size_t note, std::size_t oscillator,
                            double sweep, double bend) {
  const Instrument& instrument = score.instruments[score.notes[note].instrument];
  const Oscillator& raised = instrument.oscillators[oscillator];
  const RangePosition position = range_position(score, note);
  using Rise = std::pair<double, std::string>;  // In semitones above A4.
  const std::array<Rise, 4> rises{
      {{score.notes[note].pitch.key + bend - Pitch().key, ""},
       {12 * std::log2(raised.ratio.at(position)),
        oscillator_setting(instrument, oscillator, "ratio")},
       {raised.cents.at(position) / 100, oscillator_setting(instrument, oscillator, "cents")},
       {sweep, "pitch.semitones"}}};
  return std::ranges::max(rises, {}, &Rise::first).second;
}

void find_values_out_of_range(const Score& score, const NoteChoices& choices,
                              Collector& collector) {
  if (!score.is_preset) {
    judge_cutoffs(score, collector);
    judge_oscillators(score, collector);
    return;
  }
  for (const Score& preset : whole_notes(score, choices)) judge_cutoffs(preset, collector);
  // A preset's oscillators are judged on one key, since any of them is too high on some key.
  NoteChoices on_one_key = choices;
  on_one_key.fixed.key = true;
  for (const Score& preset : whole_notes(score, on_one_key)) judge_oscillators(preset, collector);
}

}  // namespace adsr
