#pragma once

#include <cstddef>
#include <functional>

namespace adsr {

/// Runs `task(0)` to `task(count - 1)` on the available threads. If some throw, it throws what the
/// lowest of them threw, so that errors do not depend on timing.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

/// Runs `work` with parallel_for held to at most `threads`; 0 means all cores.
void with_threads(int threads, const std::function<void()>& work);

}  // namespace adsr
