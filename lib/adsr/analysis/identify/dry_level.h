#pragma once

#include "adsr/analysis/identify/note_finding.h"
#include "adsr/analysis/identify/passage.h"
#include "adsr/analysis/measure/follower.h"
#include "adsr/analysis/separate/separation.h"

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

}  // namespace adsr::identify
