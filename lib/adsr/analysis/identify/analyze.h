// `adsr analyze`: the notes of a signal, and what follows from them.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "adsr/analysis/identify/note_finding.h"
#include "adsr/analysis/measure/trace.h"
#include "adsr/analysis/separate/echo.h"
#include "adsr/analysis/signal.h"
#include "adsr/analysis/warning.h"
#include "adsr/core/progress.h"
#include "adsr/score/score.h"

namespace adsr {

/// What the user knows of a signal. Whatever is left out is found.
struct AnalyzeOptions {
  std::optional<SignalKind> kind{};
  std::optional<double> rest{};  ///< The level at which nothing sounds; of audio, its noise's RMS.
  std::optional<Dialect> like{};
  std::vector<Gate> gates{};
  std::optional<std::size_t> note_count{};  ///< From 1; not looked at if there are gates.
  ProgressReport progress{};
};

struct Analysis {
  SignalKind kind = SignalKind::control;
  double rate = 0;
  std::string column{};                  ///< As Signal::column.
  double rest_level = 0;                 ///< What was taken off a control signal.
  bool is_inverted = false;              ///< The control signal goes down from there.
  std::vector<NoteFinding> notes{};      ///< One or more, in order of time.
  measure::Trace measured{};             ///< The level of all of the signal.
  std::optional<separate::Echo> echo{};  ///< That was taken out before the notes were read.
  std::optional<separate::LateChannel> late_channel{};  ///< The same; there is never both.
  std::vector<Warning> warnings{};
};

/// Finds the notes of a signal, and fits an ADSR envelope to each. Throws InputError if it holds
/// no note, or not those that the options give.
Analysis analyze(const Signal& given, const AnalyzeOptions& options = {});

struct SharedEnvelope {
  NoteFinding note;       ///< The clearest, with each stage the median of the notes that agree.
  std::size_t index = 0;  ///< Of the clearest: of those that fit well, the first that shows most.
  std::size_t count = 1;  ///< Of the notes that were drawn on.
};

/// The envelope that one or more notes have in common.
SharedEnvelope shared_envelope(std::span<const NoteFinding> notes);

/// What to play so that programs which match a note differ.
struct DiscriminatingGates {
  std::vector<Gate> gates;
  std::vector<std::vector<Dialect>> groups;  ///< Two or more, each of those that still agree.
};

/// None if the note's matches all play alike under any gate that is tried.
std::optional<DiscriminatingGates> discriminating_gates(const NoteFinding& note);

}  // namespace adsr
