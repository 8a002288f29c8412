// The samples of our own renderer, for the checks to read.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "adsr/analysis/model/reference.h"
#include "adsr/analysis/verdict.h"
#include "adsr/core/time.h"
#include "adsr/render/plan.h"

namespace adsr {

/// Samples of any length, produced a page at a time and kept for a while. Checks see nothing else
/// of what they check.
class PagedSignal {
 public:
  static constexpr Frame kPageFrames = 4096;

  /// Fills the span with the frames from the given one, which is not negative.
  using Producer = std::function<void(std::span<float>, Frame)>;

  explicit PagedSignal(Producer produce) : produce_(std::move(produce)) {}

  /// From `frame`, 0 or more, to the end of its page. It is valid until the next call.
  std::span<const float> from(Frame frame) {
    const Frame first = frame - frame % kPageFrames;
    Page& page = pages_[static_cast<std::size_t>(frame / kPageFrames) % pages_.size()];
    if (page.first != first) {
      page.samples.resize(kPageFrames);
      produce_(page.samples, page.first = first);
    }
    return std::span(page.samples).subspan(static_cast<std::size_t>(frame - first));
  }

  /// There is silence before frame 0.
  float at(Frame frame) { return frame < 0 ? 0 : from(frame).front(); }

 private:
  struct Page {
    Frame first = -1;
    std::vector<float> samples;
  };

  Producer produce_;
  std::vector<Page> pages_ = std::vector<Page>(61);
};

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
