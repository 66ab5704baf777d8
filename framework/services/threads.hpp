#pragma once

#include <placer/abi.h>

#include <exception>
#include <mutex>

namespace placer::host {

// What plugins get: the caller's oneTBB arena, or its thread alone.
const placer_parallel* parallel_service();
const placer_parallel* serial_service();

// Of the caller's oneTBB arena.
std::size_t thread_count();

// Calls work(0), ..., work(count - 1) on any threads. If several throw, the lowest index wins, so
// that errors do not depend on timing.
template <class Work>
void in_parallel(std::size_t count, const Work& work) {
  struct Job {
    const Work& work;
    std::size_t failed_index;
    std::exception_ptr failure;
    std::mutex mutex;
  } job{work, count};
  const auto task = [](void* context, std::size_t index) {
    Job& shared = *static_cast<Job*>(context);
    try {
      shared.work(index);
    } catch (...) {
      const std::lock_guard lock(shared.mutex);
      if (index < shared.failed_index) {
        shared.failed_index = index;
        shared.failure = std::current_exception();
      }
    }
  };
  parallel_service()->run(parallel_service(), count, task, &job);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace placer::host
