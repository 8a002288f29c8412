#pragma once

#include <cstddef>
#include <functional>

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

}  // namespace adsr
