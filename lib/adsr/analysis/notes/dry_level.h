#pragma once

#include "adsr/analysis/level/follower.h"
#include "adsr/analysis/level/separation.h"
#include "adsr/analysis/notes/finding.h"
#include "adsr/analysis/notes/passage.h"

namespace adsr::notes {

/// A passage's level, without what its oscillators, its filter and its effects do to it.
struct DryLevel {
  level::Trace trace;
  level::Carrier carrier;
  level::Separation separation;
  bool has_new_pitch = false;              ///< The note before still sounds, at another pitch.
  bool has_tail = false;                   ///< That pitch is heard to ring on under it.
  bool is_under_way = false;               ///< It may have begun before the trace does.
  std::optional<level::Trace> measured{};  ///< With a change of timbre left in, if it has one.
  level::Factor tremolo{};                 ///< That was taken out too.
};

/// `earlier` is the note that it follows, if any. A separation that is `known` is not made again.
DryLevel dry_level(const level::Follower& follower, const Passage& passage,
                   const NoteFinding* earlier, const DryLevel* known = nullptr);

}  // namespace adsr::notes
