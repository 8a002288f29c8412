#pragma once

#include <memory>
#include <span>
#include <vector>

#include "adsr/analysis/model/reference.h"
#include "adsr/analysis/verdict.h"
#include "adsr/analysis/verify/paged_signal.h"
#include "adsr/render/plan.h"

namespace adsr {

/// One envelope under gates, both as the renderer plays it and as the equations take it.
class GatedEnvelope {
 public:
  /// `gates` are in order of their starts. Throws InputError past the limit on output.
  GatedEnvelope(const std::shared_ptr<const StageTable>& table, std::span<const Gate> gates,
                Role role);

  /// Of a planned voice, in a role that its instrument has. It throws likewise.
  GatedEnvelope(const Plan& plan, const Plan::Voice& voice, Role role);

  [[nodiscard]] Seconds end() const { return timeline_.playback(notes_.size() - 1).end(); }

  /// The rendered samples, for as long as this lives. An amplitude is the sound of a voice.
  [[nodiscard]] PagedSignal signal(SampleRate rate) const;

  [[nodiscard]] Trial check(SampleRate rate) const;

 private:
  Timeline timeline_;
  std::vector<reference::Note> notes_;
  Role role_;
};

}  // namespace adsr
