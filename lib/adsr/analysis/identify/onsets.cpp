#include "adsr/analysis/identify/onsets.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "adsr/analysis/measure/pitch.h"

namespace adsr::identify {
namespace {

using measure::NoteSpan;
using measure::Trace;
using Spans = std::vector<NoteSpan>;

// Times the level before. Chorus and reverb seldom lift a whole tone by as much.
constexpr double kDoubles = 2.2;

constexpr double kLongestNull = 0.03;  // Seconds that beats or a tremolo keep a tone silent.

constexpr double kFaint = 0.03;  // Of the height of another note.

// The span before takes the place of each that is no onset.
template <class IsOnset>
Spans only_onsets(const Spans& spans, const IsOnset& is_onset) {
  Spans kept;
  for (const NoteSpan& span : spans) {
    if (kept.empty() || is_onset(span, kept.back())) {
      kept.push_back(span);
    } else {
      kept.back().end = span.end;
    }
  }
  return kept;
}

// Beside notes that have a pitch, a faint swell that has none is the noise of an effect.
Spans without_faint_noises(const measure::Follower& follower, const Spans& spans) {
  const Signal& signal = follower.signal();
  const double faint = kFaint * follower.overview().highest();
  Spans kept;
  for (const NoteSpan& span : spans) {
    const auto top =
        static_cast<std::size_t>(std::max(span.top - signal.origin, 0.0) * signal.rate);
    if (span.height < faint && follower.is_pitched() &&
        !measure::find_period(signal.samples, top, signal.rate))
      continue;
    kept.push_back(span);
  }
  return kept;
}

// A key's thump before a note, or a flutter in its tail, is no note of its own. A quiet note has a
// silence before it, and a pitch that lasts.
Spans without_faint_neighbours(const measure::Follower& follower, const Spans& spans) {
  constexpr double kBeside = 0.25;  // Seconds of silence.
  const auto is_faint = [&follower](const NoteSpan& span, const NoteSpan& neighbour) {
    return span.height < kFaint * neighbour.height &&
           (span.silence < kLongestNull || follower.pitch_runs(span.onset, span.end).empty());
  };
  Spans kept;
  for (NoteSpan span : spans) {
    const bool is_beside = !kept.empty() && span.silence < kBeside;
    if (is_beside && is_faint(span, kept.back())) {
      kept.back().end = span.end;
      continue;
    }
    if (is_beside && is_faint(kept.back(), span) && !kept.back().is_retriggered) {
      span.begin = std::min(span.begin, std::midpoint(kept.back().top, span.onset));
      span.is_retriggered = false;
      span.silence = kept.back().silence;
      kept.pop_back();
    }
    kept.push_back(span);
  }
  return kept;
}

// From 5% to 20% of its height, a straight attack takes half as long as from there to 50%. A wave
// takes three quarters as long.
bool begins_with_corner(const NoteSpan& span, const Trace& trace) {
  constexpr double kStraightEnough = 0.62;
  constexpr double kFewestWindows = 8;  // A shorter rise is rounded by the trace itself.
  const double height = span.height - span.valley;
  if (span.top - span.onset < kFewestWindows * trace.resolution() ||
      0.05 * height < trace.noise.deviation)
    return true;
  const auto time_at = [&](double share) {
    const double level = span.valley + share * height;
    std::size_t i = std::min(trace.index_at(span.top), trace.size() - 1);
    while (i > 1 && trace.levels[i - 1] > level) --i;
    return trace.time(i) -
           trace.step() * (trace.levels[i] - level) / (trace.levels[i] - trace.levels[i - 1]);
  };
  return time_at(0.2) - time_at(0.05) < kStraightEnough * (time_at(0.5) - time_at(0.2));
}

std::vector<Passage> passages_of(const Spans& spans, double window) {
  std::vector<Passage> passages;
  for (const NoteSpan& span : spans) {
    const bool follows = span.is_retriggered && !passages.empty();
    // A tone's trace leaves its valley early, by the reach of its window.
    if (follows) passages.back().horizon = span.onset + window;
    passages.push_back({follows ? passages.back().end : span.begin, span.onset, span.end, span.end,
                        follows, false, span.rise()});
  }
  return passages;
}

// The rise that brought a new pitch, or else a span at which nothing rises.
NoteSpan onset_between(const Phrase& phrase, double earliest, const measure::PitchRun& before,
                       const measure::PitchRun& after) {
  constexpr double kUnsure = 0.06;  // Seconds; a period is found in a chunk of up to twice this.
  const double middle = std::midpoint(before.end, after.begin);
  NoteSpan found{middle, middle, 0, true, middle};
  for (const NoteSpan& span : phrase) {
    const bool is_near = span.top > before.end - kUnsure && span.onset < after.begin + kUnsure;
    if (is_near && span.onset > earliest && span.rise() > found.rise()) found = span;
  }
  return found;
}

}  // namespace

std::vector<Phrase> find_phrases(const measure::Follower& follower) {
  const bool is_tone = follower.kind() == SignalKind::audio;
  const Spans spans = find_notes(follower);
  std::vector<Phrase> phrases;
  for (const NoteSpan& span :
       is_tone ? without_faint_noises(follower, without_faint_neighbours(follower, spans))
               : spans) {
    const bool goes_on = span.is_retriggered || (is_tone && span.silence < kLongestNull);
    if (phrases.empty() || !goes_on) phrases.emplace_back();
    phrases.back().push_back(span);
  }
  return phrases;
}

std::vector<Passage> split_by_pitch(const measure::Follower& follower, const Phrase& phrase) {
  const double window = follower.overview().window;
  const auto runs = follower.pitch_runs(phrase.front().begin, phrase.back().end);
  Spans spans{phrase.front()};
  for (std::size_t i = 1; i < runs.size(); ++i) {
    const NoteSpan next = onset_between(phrase, spans.back().top, runs[i - 1], runs[i]);
    spans.back().end = next.is_retriggered ? next.onset - window : next.begin;
    spans.push_back(next);
  }
  spans.back().end = phrase.back().end;
  std::vector<Passage> passages = passages_of(spans, window);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    passages[i].is_legato = spans[i].height == 0;
    passages[i].period = runs[i].period;
  }
  return passages;
}

std::vector<Passage> split_at_rises(const measure::Follower& follower, const Passage& passage,
                                    const Trace& trace, OnsetRule onset_rule) {
  constexpr double kAnyShare = 0.2;  // Of the usual least rise.
  // What is shorter than either is a click, or a bend of pitch, in a tone's attack.
  constexpr double kFewestWindows = 6;
  constexpr double kShortestNote = 0.025;  // Seconds.
  const Trace own = trace.between(passage.onset, passage.end);
  Spans spans = find_rises(follower, own, onset_rule == OnsetRule::any ? kAnyShare : 1);
  if (own.is_tone()) spans = without_faint_neighbours(follower, spans);
  spans = only_onsets(spans, [&](const NoteSpan& span, const NoteSpan& before) {
    if (own.is_tone() &&
        span.onset - before.onset < std::max(kFewestWindows * own.window, kShortestNote))
      return false;
    return onset_rule == OnsetRule::any || span.rise() > kDoubles ||
           (onset_rule == OnsetRule::usual && begins_with_corner(span, own));
  });
  if (spans.size() < 2) return {passage};
  std::vector<Passage> passages = passages_of(spans, own.window);
  const Passage first = std::exchange(passages.front(), passage);
  passages.front().end = first.end;
  passages.front().horizon = first.horizon;
  passages.back().end = passage.end;
  passages.back().horizon = passage.horizon;
  return passages;
}

}  // namespace adsr::identify
