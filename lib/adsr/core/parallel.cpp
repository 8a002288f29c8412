#include "adsr/core/parallel.h"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

namespace adsr {

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count == 1) return task(0);
  std::vector<std::exception_ptr> errors(count);
  // Tasks are taken in order, so that callers can put their longest first.
  std::atomic<std::size_t> next = 0;
  const auto take_tasks = [&](std::size_t /*worker*/) {
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        task(index);
      } catch (...) {
        errors[index] = std::current_exception();
        next = count;
      }
    }
  };
  const auto threads = static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
  tbb::parallel_for(std::size_t{0}, std::min(count, threads), take_tasks);
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void with_threads(int threads, const std::function<void()>& work) {
  if (threads <= 0) return work();
  tbb::task_arena(std::min(threads, tbb::info::default_concurrency())).execute(work);
}

}  // namespace adsr
