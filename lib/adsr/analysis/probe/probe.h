// The test notes for another synth to play.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "adsr/envelope/envelope.h"
#include "adsr/score/score.h"

namespace adsr::probe {

/// A file's times are whole ticks of a sequencer at 120 beats a minute.
inline constexpr int kTicksPerBeat = 960;
inline constexpr int kTicksPerSecond = 2 * kTicksPerBeat;

/// What a case puts to the test.
enum class Topic : std::uint8_t { held, early_release, retrigger, overlap, short_gate };

/// One or two notes that begin from silence.
struct ProbeCase {
  std::string label;  ///< Such as "released in attack".
  Topic topic;
  std::vector<Gate> gates;
  Seconds silent_from{};  ///< When its envelope is idle at the latest.
};

struct Probe {
  std::vector<ProbeCase> cases;  ///< In order of time; the first is a held note.
  Seconds end{};

  [[nodiscard]] std::vector<Gate> gates() const;
};

/// With every time on a tick. Throws InputError if the envelope is silent, or past the limit on
/// output.
Probe probe_for_files(const Envelope& envelope);

/// For code that is called directly: every time is on a frame, the held note is longer, a note-on
/// comes while the gate is high, and one more gate has no length.
Probe probe_for_code(const Envelope& envelope, SampleRate rate);

/// A probe with the score that plays it.
struct ProbeScore {
  Probe probe;
  Score score;
};

/// For the envelope that a preset has in this role. Its ranges are fixed at its first note's
/// values, since another synth is set up once. Throws InputError for a score.
ProbeScore probe_score(const Score& preset, Role role);

}  // namespace adsr::probe
