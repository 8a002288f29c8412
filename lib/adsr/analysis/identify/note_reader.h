#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "adsr/analysis/fit/dialect_fit.h"
#include "adsr/analysis/fit/tremolo.h"
#include "adsr/analysis/identify/dry_level.h"
#include "adsr/analysis/identify/onsets.h"

namespace adsr::identify {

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
    Evidence evidence = Evidence::usual;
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
  bool improves_by_rereading(std::size_t first, const fit::Ramp& release);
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

}  // namespace adsr::identify
