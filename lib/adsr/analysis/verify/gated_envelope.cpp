#include "adsr/analysis/verify/gated_envelope.h"

#include <algorithm>

#include "adsr/analysis/compare/compare.h"
#include "adsr/analysis/sound/contour.h"
#include "adsr/dsp/denormals.h"
#include "adsr/render/voice.h"

namespace adsr {

GatedEnvelope::GatedEnvelope(const std::shared_ptr<const StageTable>& table,
                             std::span<const Gate> gates, Role role)
    : role_(role) {
  const std::shared_ptr<const Envelope> envelope(table, &table->envelope());
  for (const Gate& gate : gates) {
    timeline_.add_gate(table, gate.start, gate.duration);
    notes_.push_back({envelope, gate.start.count(), gate.duration.count()});
  }
  check_output_length(end());
}

GatedEnvelope::GatedEnvelope(const Plan& plan, const Plan::Voice& voice, Role role)
    : timeline_(plan.timeline(voice, role)), notes_(voice_notes(plan, voice, role)), role_(role) {
  check_output_length(end());
}

PagedSignal GatedEnvelope::signal(SampleRate rate) const {
  if (role_ != Role::amplitude) {
    return PagedSignal(
        [this, rate](std::span<float> out, Frame first) { timeline_.fill(out, first, rate); });
  }
  static_assert(PagedSignal::kPageFrames == dsp::kBlockFrames, "Pages are the mixer's blocks.");
  // Not 1, so that a term which misses the gain shows; a power of two, so that it comes off
  // exactly.
  constexpr float kGain = 0.5;
  std::vector<Seconds> starts;
  starts.reserve(notes_.size());
  for (const reference::Note& note : notes_) {
    starts.push_back(std::max(Seconds(note.start), starts.empty() ? Seconds(0) : starts.back()));
  }
  const auto voice = std::make_shared<Voice>(timeline_, starts, end(), kGain, rate);
  return PagedSignal([voice](std::span<float> out, Frame first) {
    const dsp::FlushDenormals flush;
    std::ranges::fill(out, 0.0F);
    voice->add_to({{first, first + std::ssize(out)}, {out.data(), nullptr}});
    for (float& sample : out) sample /= kGain;
  });
}

Trial GatedEnvelope::check(SampleRate rate) const {
  PagedSignal samples = signal(rate);
  return compare::compare_exactly([&samples](Frame first) { return samples.from(first); }, notes_,
                                  rate);
}

}  // namespace adsr
