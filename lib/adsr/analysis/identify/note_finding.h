#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "adsr/analysis/fit/note_model.h"
#include "adsr/analysis/identify/remark.h"
#include "adsr/analysis/measure/amplitude.h"
#include "adsr/analysis/measure/modulation.h"
#include "adsr/envelope/envelope.h"

namespace adsr {

/// A program that plays a note's envelope, with its own settings.
struct DialectMatch {
  Adsr settings;
  double rms_error = 0;  ///< A share of the peak.
};

/// The envelope that one note of a signal turned out to have.
struct NoteFinding {
  Seconds start{};
  Seconds gate{};  ///< If unobserved, as long as the note is seen to sound.
  /// An unobserved value reproduces what the signal shows, but others would too.
  Adsr settings{};
  double power = 1;
  bool has_decay = true;  ///< If not, the signal lacks the stage, and its settings mean nothing.
  bool has_release = true;
  double peak = 1;                             ///< In the signal's units.
  std::optional<Retrigger> retrigger{};        ///< If it took over from a note that still sounded.
  bool overlaps = false;                       ///< The note before rings on under it.
  std::vector<std::string_view> unobserved{};  ///< "gate", "peak", and keys of the envelope.
  double rms_error = 0;                        ///< These two are shares of the peak.
  double worst_error = 0;
  bool is_poor_fit = false;  ///< The numbers are not to be trusted, and a remark says why.
  std::vector<Remark> remarks{};
  std::vector<DialectMatch> matches{};  ///< Best first.
  std::vector<Modulation> modulations{};
  measure::Carrier carrier{};

  // What was taken out of the level.
  measure::Factor of_carrier{};
  measure::Factor of_tremolo{};
  double uncertainty = 0;  ///< Of what is left, as a share of the peak.

  // For plots, in the units of the trace.
  std::shared_ptr<const fit::ModelCurve> curve{};
  double horizon = 0;                           ///< Nothing of it is seen after this.
  std::optional<measure::Trace> unmodulated{};  ///< What was fitted, if not the measured level.

  [[nodiscard]] bool shows(std::string_view key) const {
    return std::ranges::find(unobserved, key) == unobserved.end();
  }

  [[nodiscard]] bool has(Modulation::Kind kind) const {
    return std::ranges::find(modulations, kind, &Modulation::kind) != modulations.end();
  }

  void distrust(const Remark& reason) {
    is_poor_fit = true;
    remarks.push_back(reason);
  }
};

}  // namespace adsr
