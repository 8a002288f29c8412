#include <algorithm>
#include <cmath>

#include "adsr/analysis/identify/note_reader.h"
#include "adsr/analysis/measure/pitch.h"

namespace adsr::identify {
namespace {

using measure::Trace;

// A window as long as a beat of two pitches leaves none of it.
double window_for_both(double hertz, double other_hertz) {
  constexpr double kLongestWindow = 0.02;  // Seconds; a longer one would hide the attack.
  return std::min(1 / std::abs(hertz - other_hertz), kLongestWindow);
}

// When the tail of the note before no longer blurs the harmonics.
double end_of_tail(const Trace& trace, const NoteFinding& earlier) {
  constexpr double kFaint = 0.01;  // Of the new note's peak.
  if (earlier.has_release || earlier.settings.sustain == 0) {
    const double faint = kFaint * trace.highest();
    if (earlier.curve->at(trace.end()) > faint) return trace.end();
    return earlier.curve->crossing(faint, trace.begin, trace.end());
  }
  return trace.begin;
}

bool begins_high(const Trace& trace) {
  constexpr double kDeviations = 6;
  constexpr double kLeastShare = 0.02;
  return trace.levels.front() - trace.noise.floor_rms() >
         std::max(kDeviations * trace.noise.deviation, kLeastShare * trace.highest());
}

}  // namespace

DryLevel dry_level(const measure::Follower& follower, const Passage& passage,
                   const NoteFinding* earlier, const DryLevel* known) {
  const Signal& signal = follower.signal();
  measure::Follower::Hint hint{known != nullptr && known->carrier.hertz
                                   ? signal.rate / *known->carrier.hertz
                                   : passage.period};
  const std::optional<double> before = earlier != nullptr ? earlier->carrier.hertz : std::nullopt;
  const bool has_new_pitch =
      before && hint.period && measure::are_other_pitches(signal.rate / *before, *hint.period);
  if (has_new_pitch) hint.least_window = window_for_both(signal.rate / *hint.period, *before);
  measure::Excerpt excerpt = follower.excerpt(passage.begin, passage.end, hint);
  Trace& trace = excerpt.trace;
  const double first_whole = signal.origin + trace.window;
  const bool is_at_start = trace.begin < first_whole + trace.step();
  if (is_at_start && trace.is_tone() && !measure::starts_in_silence(signal, trace.window)) {
    trace = trace.between(first_whole, passage.end);
  }
  DryLevel dry{std::move(trace), excerpt.carrier, {}, has_new_pitch};
  dry.has_tail = has_new_pitch && measure::rings_on(signal, passage.onset + dry.trace.window,
                                                    signal.rate / *before, *hint.period);
  dry.is_under_way = passage.is_legato || (is_at_start && begins_high(dry.trace));
  if (known != nullptr) {
    const separate::Separation& whole = known->separation;
    dry.separation = {whole.basis, whole.factor.between(dry.trace.begin, dry.trace.end()),
                      whole.modulations, whole.uncertainty};
  } else if (dry.carrier.hertz) {
    const double clear = has_new_pitch ? end_of_tail(dry.trace, *earlier) : dry.trace.begin;
    const Trace alone = dry.trace.between(clear, passage.end);
    dry.separation = separate::separate({signal, alone, *dry.carrier.hertz});
    // What moved the level later has moved it under the tail too.
    if (clear > dry.trace.begin) dry.separation.uncertainty += dry.separation.factor.depth();
  }
  if (dry.separation.has(Modulation::Kind::timbre)) dry.measured = dry.trace;
  dry.trace = divided(dry.trace, dry.separation.factor);
  return dry;
}

}  // namespace adsr::identify
