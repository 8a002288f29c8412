#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "adsr/core/time.h"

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

}  // namespace adsr
