#include <algorithm>
#include <cmath>

#include "adsr/analysis/rules/rules.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/analysis/sound/loudness.h"
#include "adsr/core/decibels.h"
#include "adsr/render/render.h"

namespace adsr {
namespace {

using evidence::Silence;
using Cause = Silence::Cause;

double audible_level() {
  return from_db(Silence::kAudibleDb);
}

struct Heard {
  double peak = 0;  // Exact only while it is under the audible level.
  std::size_t first_note = 0;
};

// For each instrument that plays, unless it is allowed to be silent.
std::map<std::size_t, Heard> listen(const Score& score, const Collector& collector) {
  const Plan plan(score, Seconds(0));
  const PeakSearch search{default_channels(plan), kNever, audible_level(), true};
  std::map<std::size_t, Heard> heard;
  for (const Plan::Voice& voice : plan.voices()) {
    const std::size_t note = voice.notes.front();
    const std::size_t instrument = score.notes[note].instrument;
    if (!collector.reports(Rule::silent, instrument)) continue;
    double& peak = heard.try_emplace(instrument, Heard{0, note}).first->second.peak;
    if (peak < search.enough) peak = std::max(peak, voice_peak(plan, voice, search));
  }
  return heard;
}

// A part of the voice, and the factor by which it scales the sound.
struct Suspect {
  double factor;
  Cause cause;
  std::string setting;
};

double highest_level(const Score& preset) {
  const Plan plan(preset, Seconds(0));
  return output_ranges(plan, plan.voices().front(), Role::amplitude)[0].highest;
}

Suspect envelope_suspect(const Score& preset) {
  const double highest = highest_level(preset);
  Score held = preset;
  set_gates(held, {});
  // The note's length is the cause if it takes more away than the envelope's own levels do.
  if (const double whole = highest_level(held); highest < whole * whole)
    return {highest, Cause::short_note, ""};
  const EnvelopeSpec spec = note_spec(preset, 0, Role::amplitude);
  const double peak = spec.peak.value_or(1).at(range_position(preset, 0));
  const bool is_peak_lower = peak * peak <= highest;  // Than the level that it multiplies.
  return {highest, Cause::envelope, is_peak_lower || !spec.stages ? "peak" : "stages[0].to"};
}

Suspect oscillator_suspect(const Score& preset, double factor) {
  const Instrument& instrument = preset.instruments.front();
  const RangePosition position = range_position(preset, 0);
  const auto gain_of = [&](const Oscillator& each) { return std::abs(each.gain.at(position)); };
  const auto loudest = std::ranges::max_element(instrument.oscillators, {}, gain_of);
  const auto index = static_cast<std::size_t>(loudest - instrument.oscillators.begin());
  const double hertz = loudest->hertz_at(preset.notes.front().pitch, position);
  if (loudest->is_pitched() && 2 * hertz >= preset.rate.per_second())
    return {factor, Cause::frequency, raising_setting(preset, 0, index)};
  const double width = loudest->width.at(position);
  if (loudest->wave == Wave::pulse && std::min(width, 1 - width) < audible_level())
    return {factor, Cause::width, oscillator_setting(instrument, index, "width")};
  return {factor, Cause::oscillators, oscillator_setting(instrument, index, "gain")};
}

// The part of a silent note's voice that takes the most away. The oscillators and the filter are
// measured under full gain, first without the filter and then with it.
Suspect weakest_part(Score preset) {
  Instrument& instrument = preset.instruments.front();
  Note& note = preset.notes.front();
  const Suspect envelope = envelope_suspect(preset);
  std::vector<Suspect> suspects{
      {instrument.gain.at(range_position(preset, 0)), Cause::gain, "gain"},
      {note.velocity * note.gain, Cause::soft_note, ""},
      envelope};
  const auto peak = [&preset] {
    const Plan plan(preset, Seconds(0));
    return voice_peak(plan, plan.voices().front(), {.removes_dc = true});
  };
  instrument.gain = 1;
  const double scale = note.velocity * note.gain * envelope.factor;
  const double filtered = peak();
  instrument.filter.reset();
  const double unfiltered = peak();
  if (scale > 0) suspects.push_back(oscillator_suspect(preset, unfiltered / scale));
  if (unfiltered >= audible_level() * scale && unfiltered > 0)
    suspects.push_back({filtered / unfiltered, Cause::filter, "filter.cutoff"});
  return std::ranges::min(suspects, {}, &Suspect::factor);
}

void judge_silence(const Score& score, Collector& collector) {
  for (const auto& [instrument, heard] : listen(score, collector)) {
    if (heard.peak >= audible_level()) continue;
    const Note& note = score.notes[heard.first_note];
    Score alone = as_preset(score, instrument, note);
    alone.draw = range_position(score, heard.first_note).random;
    alone.notes.front().duration = note.duration;
    const Suspect part = weakest_part(std::move(alone));
    collector.add(Silence{part.cause, heard.peak}, {instrument, part.setting, heard.first_note});
  }
}

}  // namespace

void find_silence(const Score& score, const NoteChoices& choices, Collector& collector) {
  if (!score.is_preset) return judge_silence(score, collector);
  const FixedRanges on_one_note{true, true, choices.fixed.random};
  for (const Score& preset : whole_notes(score, {choices.gates, on_one_note}))
    judge_silence(preset, collector);
}

}  // namespace adsr
