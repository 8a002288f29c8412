#include "adsr/analysis/check/tone_levels.h"

#include <algorithm>

#include "adsr/analysis/identify/analyze.h"
#include "adsr/analysis/separate/separation.h"

namespace adsr {
namespace {

using Kind = Modulation::Kind;
using Findings = std::span<const NoteFinding>;

// Uncertainties of a level, as shares of its peak.
constexpr double kSure = 0.01;
constexpr double kUsable = 0.025;

// Each note's factors, one after the other.
measure::Factor correction_of(Findings notes, bool with_tremolo) {
  measure::Factor all;
  for (const NoteFinding& note : notes) {
    const measure::Factor none;
    const measure::Factor& tremolo = with_tremolo ? note.of_tremolo : none;
    const double begin = note.unmodulated ? note.unmodulated->begin : note.start.count();
    std::vector<double> times = note.of_carrier.times;
    times.insert(times.end(), tremolo.times.begin(), tremolo.times.end());
    times.insert(times.end(), {begin, note.horizon});
    std::ranges::sort(times);
    for (const double time : times) {
      if (time > note.horizon || (!all.times.empty() && time <= all.times.back())) continue;
      all.times.push_back(time);
      all.values.push_back(note.of_carrier.at(time) * tremolo.at(time));
    }
  }
  return all;
}

double uncertainty_of(Findings notes) {
  return std::ranges::max_element(notes, {}, &NoteFinding::uncertainty)->uncertainty;
}

ToneLevel level_of(const Analysis& analysis, const Signal& signal, bool with_tremolo) {
  ToneLevel level{correction_of(analysis.notes, with_tremolo)};
  for (const NoteFinding& note : analysis.notes) {
    for (const Modulation& modulation : note.modulations) {
      const bool is_left =
          modulation.kind == Kind::panning || (modulation.kind == Kind::tremolo && !with_tremolo);
      if (!is_left && std::ranges::count(level.under, modulation.kind) == 0)
        level.under.push_back(modulation.kind);
    }
  }
  level.uncertainty = uncertainty_of(analysis.notes);
  level.is_sure = level.uncertainty <= kSure;
  if (analysis.echo) level.without_echo = separate::without_echo(signal, *analysis.echo);
  if (analysis.late_channel) level.without_echo = in_step(signal, *analysis.late_channel);
  return level;
}

}  // namespace

measure::Follower ToneLevel::follower_of(const Signal& signal) const {
  measure::Follower follower(without_echo ? *without_echo : signal, SignalKind::audio);
  follower.correct(correction);
  return follower;
}

bool is_steady(const measure::Follower& follower, std::span<const measure::NoteSpan> spans) {
  return std::ranges::all_of(spans, [&follower](const measure::NoteSpan& span) {
    const measure::Excerpt note = follower.excerpt(span.begin, span.end);
    return !note.carrier.hertz ||
           separate::is_steady({follower.signal(), note.trace, *note.carrier.hertz});
  });
}

ToneLevels tone_levels(const Score& score, const Signal& signal, const AgainstOptions& options) {
  const Analysis analysis = analyze(signal, {.kind = SignalKind::audio});
  const Findings notes = analysis.notes;
  const auto any = [notes](const auto& holds) { return std::ranges::any_of(notes, holds); };
  ToneLevels levels;
  const double uncertainty = uncertainty_of(notes);
  levels.measured_uncertainty = std::min(uncertainty, kToneLevelTolerance);
  if (options.role == Role::amplitude) {
    for (Voicing& voicing : voicings_of(score, signal, analysis, options.finds_gates)) {
      ToneLevel& level = levels.likeliest_first.emplace_back();

      level.is_sure = true;
      level.voicing = std::move(voicing);
    }
  }
  const bool has_reverb = any([](const NoteFinding& note) { return note.has(Kind::reverb); });
  levels.is_unsteady = uncertainty > kSure || has_reverb;
  levels.hides_envelope = uncertainty > kUsable || has_reverb;
  if (levels.hides_envelope) return levels;
  const bool is_moved = any([](const NoteFinding& note) { return !note.of_carrier.times.empty(); });
  if (is_moved || analysis.echo || analysis.late_channel) {
    levels.likeliest_first.push_back(level_of(analysis, signal, false));
    levels.rules_out_measured = is_moved && levels.likeliest_first.back().is_sure;
  }
  const auto has_tremolo = [](const NoteFinding& note) {
    return !note.of_tremolo.times.empty() && !note.is_poor_fit;
  };
  if (any(has_tremolo)) levels.likeliest_first.push_back(level_of(analysis, signal, true));
  return levels;
}

}  // namespace adsr
