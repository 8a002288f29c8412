#include "adsr/analysis/audit/survey.h"

#include <algorithm>
#include <cmath>

#include "adsr/analysis/identify/analyze.h"

namespace adsr::audit {
namespace {

using evidence::NotAudited;

constexpr Seconds kFirstWait{2};
constexpr double kLonger = 4;

// A recording's last case is the note that it was made for.
std::size_t last_of(const Recording& recording) {
  return recording.sheet().cases.size() - 1;
}

Gate gate_of(const Recording& recording) {
  return recording.sheet().cases.back().gates.front();
}

// The mean level between two shares of the gate, as a share of the peak.
double level_in_gate(const Recording& recording, double from, double to) {
  const Gate gate = gate_of(recording);
  const double start = gate.start.count() + std::max(recording.lag(), 0.0);
  const double length = (gate.start + gate.duration).count() - start;
  return recording.level_of(last_of(recording))
             .between(start + from * length, start + to * length)
             .mean() /
         recording.peak();
}

bool has_settled(const Recording& recording) {
  constexpr double kSteady = 0.01;  // Of the peak.
  return recording.is_audible(last_of(recording)) &&
         recording.lag() < gate_of(recording).duration.count() / 2 &&
         std::abs(level_in_gate(recording, 0.5, 0.75) - level_in_gate(recording, 0.75, 1)) <
             kSteady;
}

Recording play_held_note(const Player& play, Setup setup) {
  Seconds gate = kFirstWait;
  Seconds rest = kFirstWait;
  for (;;) {
    Recording recording(play, "held", lay_out({warm_up(), held_note(on_block_grid(gate))}, rest),
                        setup);
    const bool waits_longer = recording.first_unended() && rest < kLongestWait;
    const bool holds_longer = !has_settled(recording) && gate < kLongestWait;
    if (!waits_longer && !holds_longer) return recording;
    if (waits_longer) rest *= kLonger;
    if (holds_longer) gate *= kLonger;
  }
}

// The gate is found where the level shows it, since the synth may have moved it to a block.
std::optional<NoteFinding> analyze_last_note(const Recording& recording) {
  constexpr Seconds kLongBlock{0.025};
  const Signal signal = recording.signal_of(last_of(recording), last_of(recording));
  const Gate gate = gate_of(recording);
  try {
    NoteFinding found = analyze(signal, {.kind = recording.kind(), .note_count = 1}).notes.front();
    if (found.shows("gate") && std::chrono::abs(found.gate - gate.duration) < kLongBlock)
      return found;
    NoteFinding gated = analyze(signal, {.kind = recording.kind(), .gates = {gate}}).notes.front();
    // The gate is ours, so the user need not be told to check it.
    for (Remark& remark : gated.remarks) {
      if (auto* const poor = std::get_if<remark::PoorModel>(&remark)) poor->is_gate_given = false;
    }
    return gated.is_poor_fit && !found.is_poor_fit && found.gate < gate.duration &&
                   found.shows("release")
               ? found
               : gated;
  } catch (const InputError&) {
    return {};
  }
}

// Each note shows a part of the envelope, and a dialect must match both.
NoteFinding with_release_of(NoteFinding held, const NoteFinding& released) {
  if (held.shows("release") || !released.shows("release") || released.is_poor_fit ||
      held.power != released.power)
    return held;
  held.settings.release = released.settings.release;
  held.settings.release_curve = released.settings.release_curve;
  held.has_release = true;
  std::erase(held.unobserved, "release");
  std::vector<DialectMatch> matches;
  for (DialectMatch match : held.matches) {
    const auto other =
        std::ranges::find(released.matches, match.settings.like,
                          [](const DialectMatch& each) { return each.settings.like; });
    if (other == released.matches.end()) continue;
    match.settings.release = other->settings.release;
    matches.push_back(match);
  }
  held.matches = std::move(matches);
  return held;
}

// Straight stages through a few landmarks of the level. It is only for laying out a probe.
Adsr rough_settings(const Recording& held, const Survey& found) {
  constexpr double kAtPeak = 0.9;
  const Seconds attack(std::max(found.level.time_over(kAtPeak * held.peak())->first, 0.0));
  return {.attack = attack,
          .decay = std::clamp(2 * (found.loud_for - attack), Seconds(0), found.gate / 2),
          .sustain = std::min(level_in_gate(held, 0.75, 1), 1.0),
          .release = found.ringing / 4};
}

Envelope envelope_for_probe(const Recording& held, const Survey& found) {
  const bool is_fitted = found.note && !found.note->is_poor_fit;
  const Adsr rough = rough_settings(held, found);
  Adsr settings = is_fitted ? found.note->settings : rough;
  if (is_fitted && !found.note->has_release) settings.release = rough.release;
  for (const auto time : {&Adsr::attack, &Adsr::hold, &Adsr::decay})
    settings.*time = std::min(settings.*time, found.gate);
  settings.release = std::min(settings.release, kLongestWait);
  Envelope envelope = make_envelope(settings);
  if (is_fitted) envelope.power = found.note->power;
  return envelope;
}

// Returns whether the notes after it could be judged.
bool judge_held_note(const Recording& held, Findings& findings) {
  find_silent_notes(held, findings);
  const std::optional<std::size_t> unended = held.first_unended();
  if (unended)
    judge_unended(held, held.ringing_of(last_of(held)) ? *unended : last_of(held), findings);
  if (unended || !held.is_audible(last_of(held))) {
    findings.add(NotAudited{NotAudited::Reason::no_whole_note});
    return false;
  }
  if (!has_settled(held))
    findings.add(NotAudited{NotAudited::Reason::never_settles, kLongestWait.count()});
  return true;
}

}  // namespace

Seconds rest_after(Seconds ringing) {
  constexpr Seconds kLeast{0.4};
  constexpr double kMargin = 2;  // An exponential release goes on for long under the noise.
  return kLeast + kMargin * ringing;
}

Survey survey(const Player& play, Setup setup, Findings& findings) {
  constexpr double kFaint = 0.1;  // Of the peak.
  constexpr Seconds kShortestGate{0.01};
  Recording held = play_held_note(play, setup);
  Survey found{.kind = held.kind(), .gate = gate_of(held).duration};
  const bool is_whole = judge_held_note(held, findings);

  // The first note would sound on under it.
  if (!is_whole && held.is_audible(last_of(held)))
    held =
        Recording(play, "alone", lay_out({held_note(found.gate)}, kLongestWait), setup, found.kind);
  if (held.is_audible(last_of(held))) found.note = analyze_last_note(held);
  found.heard_at = gate_of(held).start.count() + held.lag();
  found.level = held.level_of(last_of(held));
  found.level.begin -= found.heard_at;
  if (!is_whole) return found;

  found.loud_for = std::clamp(Seconds(found.level.time_over(held.peak() / 2)->second),
                              kShortestGate, found.gate);
  found.ringing = *held.ringing_of(last_of(held));
  found.dies_away = level_in_gate(held, 0.75, 1) < kFaint;
  if (found.dies_away) {
    // However the synth treats it, it has ended when a held note would have, and a release after.
    const Seconds rest = held.sheet().closing_note.start - gate_of(held).start;
    const Recording released(play, "released",
                             lay_out({warm_up(), note_released_loud(found.loud_for)}, rest), setup,
                             found.kind);
    found.ringing =
        std::max(found.ringing, released.ringing_of(last_of(released)).value_or(Seconds(0)));
    const std::optional<NoteFinding> other =
        released.first_unended() ? std::nullopt : analyze_last_note(released);
    if (found.note && other) found.note = with_release_of(*found.note, *other);
  }
  found.envelope = envelope_for_probe(held, found);
  return found;
}

}  // namespace adsr::audit
