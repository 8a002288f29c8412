// The first look at a synth: a held note, and the envelope that it has.
#pragma once

#include <optional>

#include "adsr/analysis/audit/rules.h"
#include "adsr/analysis/identify/note_finding.h"

namespace adsr::audit {

struct Survey {
  SignalKind kind = SignalKind::audio;
  std::optional<NoteFinding> note{};  ///< None if nothing sounds, or `analyze` finds no note.
  measure::Trace level{};  ///< Of the held note, with its time counted from when it is heard.
  double heard_at = 0;     ///< When that is, on the time axis of `note`.

  /// For a probe. It is the note's, or a rough one where no ADSR fits. None if the held note is
  /// silent or does not end, so that no other can be judged.
  std::optional<Envelope> envelope{};
  Seconds gate{};          ///< That shows the sustain.
  Seconds loud_for{};      ///< Until the held note falls under half its peak, or is released.
  bool dies_away = false;  ///< The held note is too faint by its note-off to show the release.
  Seconds ringing{};       ///< After a note-off.
};

/// Holds the note for longer, and waits longer after it, until it is seen to settle and to end.
Survey survey(const Player& play, Setup setup, Findings& findings);

/// Enough for a case that rings so long to be seen to end.
Seconds rest_after(Seconds ringing);

}  // namespace adsr::audit
