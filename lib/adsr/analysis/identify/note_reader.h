// From a passage to a note: its level is freed of modulation and fitted, and the fit is then read
// for what the signal shows and for whether it can be trusted.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/fit.h"
#include "adsr/analysis/fit/objective.h"
#include "adsr/analysis/identify/note_finding.h"
#include "adsr/analysis/identify/onsets.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/separate/separation.h"
#include "adsr/score/score.h"

namespace adsr::identify {

/// A passage's level, without what its oscillators, its filter and its effects do to it.
struct DryLevel {
  measure::Trace trace;
  measure::Carrier carrier;
  separate::Separation separation;
  bool has_new_pitch = false;                ///< The note before still sounds, at another pitch.
  bool has_tail = false;                     ///< That pitch is heard to ring on under it.
  bool is_under_way = false;                 ///< It may have begun before the trace does.
  std::optional<measure::Trace> measured{};  ///< With a change of timbre left in, if it has one.
  measure::Factor tremolo{};                 ///< That was taken out too.
};

/// `earlier` is the note that it follows, if any. A separation that is `known` is not made again.
DryLevel dry_level(const measure::Follower& follower, const Passage& passage,
                   const NoteFinding* earlier, const DryLevel* known = nullptr);

/// The model with a plateau read as the sustain of a gate, if it is long enough to be one.
fit::NoteModel as_played(const fit::NoteModel& model);

/// A fitted note's settings, and which of them the signal shows. `errors` are the model's standard
/// errors, and `origin` is the time of the first sample.
NoteFinding read_settings(const fit::FitInput& input, const fit::NoteModel& model,
                          const fit::NoteModel& errors, double origin);

/// Flags the note, with the reason and what to record instead, unless its curve is sure to 5% of
/// the peak and its start to 10 ms. `errors` are the standard errors of `model`.
void flag_if_doubtful(NoteFinding& note, const DryLevel& dry, fit::Misfit misfit,
                      const fit::NoteModel& model, const fit::NoteModel& errors);

/// Flags a note that was found by its rise alone, if that is far slower than the attack of the note
/// that it takes over from.
void flag_if_swell(NoteFinding& note, const NoteFinding& before);

/// A misfit, as a share of the peak, that leaves nothing else to look for.
inline constexpr double kExactRms = 0.004;

struct ReadNote {
  NoteFinding finding;
  Passage passage;
  double misfit = 0;  ///< RMS beyond the noise, as a share of the peak.
};

/// Reads the notes of passages that are given in order. Each note is the first guess for the next.
class NoteReader {
 public:
  struct Options {
    std::optional<Dialect> like{};
    OnsetRule onset_rule = OnsetRule::usual;
    std::function<void(double seconds)> on_note{};  ///< Told the length of each that is read.
  };

  /// The follower must outlive it.
  NoteReader(const measure::Follower& follower, Options options)
      : follower_(follower), options_(std::move(options)) {}

  void read(const Passage& passage);

  /// For the pitches of one phrase. Where each note hides the release of the one before, the last
  /// note's release stands in for it.
  void read_melody(std::span<const Passage> passages);

  [[nodiscard]] std::vector<ReadNote>& notes() { return notes_; }

 private:
  [[nodiscard]] const NoteFinding* earlier(const Passage& passage) const;
  [[nodiscard]] fit::FitInput input_of(const Passage& passage, const DryLevel& dry) const;
  void reread(std::size_t first, const fit::Ramp& release);
  void read_one(const Passage& passage, DryLevel dry);
  void read_several(const Passage& whole, std::span<const Passage> passages, DryLevel dry);
  void add(const Passage& passage, DryLevel dry, fit::TremoloFit tremolo);
  void add(const Passage& passage, const DryLevel& dry, const fit::EnvelopeFit& plain);
  void add_matches(NoteFinding& note, const fit::FitInput& input, const fit::Matches& matches);

  const measure::Follower& follower_;
  Options options_;
  std::vector<ReadNote> notes_;
  std::optional<fit::EnvelopeFit> last_fit_;
  std::vector<Dialect> last_matches_;
};

// Notes as the user says they were played.

/// One note for each gate. The signal may be late or early for all of them alike. Throws InputError
/// if a gate lies outside it, or two begin together.
std::vector<ReadNote> read_gated(const measure::Follower& follower, std::vector<Gate> gates,
                                 const NoteReader::Options& options);

/// The `count` notes with the clearest onsets, from all that were `found`. Throws InputError if
/// those are fewer.
std::vector<ReadNote> read_clearest(const measure::Follower& follower, std::vector<ReadNote> found,
                                    std::size_t count, const NoteReader::Options& options);

}  // namespace adsr::identify
