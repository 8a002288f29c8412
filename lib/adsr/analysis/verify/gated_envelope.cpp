#include "adsr/analysis/verify/gated_envelope.h"

#include "adsr/analysis/verify/stage_check.h"
#include "adsr/render/plan.h"

namespace adsr {

GatedEnvelope::GatedEnvelope(const std::shared_ptr<const StageTable>& table,
                             std::span<const Gate> gates) {
  const std::shared_ptr<const Envelope> envelope(table, &table->envelope());
  for (const Gate& gate : gates) {
    timeline_.add_gate(table, gate.start, gate.duration);
    notes_.push_back({envelope, gate.start.count(), gate.duration.count()});
  }
  check_output_length(end());
}

PagedSignal GatedEnvelope::signal(SampleRate rate) const {
  return PagedSignal(
      [this, rate](std::span<float> out, Frame first) { timeline_.fill(out, first, rate); });
}

Trial GatedEnvelope::check(SampleRate rate) const {
  PagedSignal samples = signal(rate);
  return check_stages(samples, notes_, rate);
}

}  // namespace adsr
