#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

namespace adsr {

/// Told how much of a long job is done, 0 to 1. Calls never overlap, but come from any thread.
using ProgressReport = std::function<void(double)>;

/// For step `index` of `count` equal ones. `whole` may be empty, and must outlive the result.
inline ProgressReport progress_of_step(const ProgressReport& whole, std::size_t index,
                                       std::size_t count) {
  if (!whole) return {};
  return [&whole, index, count](double done) {
    whole((static_cast<double>(index) + done) / static_cast<double>(count));
  };
}

/// The same for steps that run at the same time.
class SharedProgress {
 public:
  SharedProgress(ProgressReport whole, std::size_t count)
      : whole_(std::move(whole)), done_(count) {}

  /// This must outlive the result.
  [[nodiscard]] ProgressReport of_step(std::size_t index) {
    if (!whole_) return {};
    return [this, index](double done) {
      const std::scoped_lock lock(mutex_);
      sum_ += done - std::exchange(done_[index], done);
      whole_(sum_ / static_cast<double>(done_.size()));
    };
  }

 private:
  ProgressReport whole_;
  std::vector<double> done_;
  double sum_ = 0;
  std::mutex mutex_;
};

}  // namespace adsr
