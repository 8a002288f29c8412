// The notes that an audit has a synth play.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "adsr/analysis/probe/probe.h"

namespace adsr::audit {

enum class Purpose : std::uint8_t {
  warm_up,  ///< Synths often play their very first note differently.
  held,
  released_loud,  ///< Shows the release of a note that dies away while it is held.
  probe,
  two_keys,  ///< Its second note is kSecondKey semitones higher.
};

/// A tritone, since its two notes share no period.
inline constexpr int kSecondKey = 6;

/// One or two notes that begin from silence.
struct Case : probe::ProbeCase {
  Purpose purpose = Purpose::probe;

  [[nodiscard]] Seconds start() const { return gates.front().start; }
  [[nodiscard]] Seconds last_note_off() const { return gates.back().start + gates.back().duration; }
};

Case warm_up();
Case held_note(Seconds gate);
Case note_released_loud(Seconds gate);
Case two_keys(Seconds gate);

/// Cases in order of time, as one file.
struct Sheet {
  std::vector<Case> cases;

  /// Many programs stop soon after their last note, so this one comes when all has been heard.
  Gate closing_note{};

  /// When the notes after those of this case begin.
  [[nodiscard]] Seconds next_start(std::size_t index) const {
    return index + 1 < cases.size() ? cases[index + 1].start() : closing_note.start;
  }

  /// The same up to and with one case, and then this much silence.
  [[nodiscard]] Sheet until(std::size_t index, Seconds rest) const;
};

/// Moves the cases so that at least `rest` lies between one's last note-off and the next.
Sheet lay_out(std::vector<Case> cases, Seconds rest);

/// The next time that is a whole number of blocks at 48 kHz, for blocks of up to 512 frames that
/// are powers of two. A gate of this length keeps it where events are rounded to blocks.
Seconds on_block_grid(Seconds time);

}  // namespace adsr::audit
