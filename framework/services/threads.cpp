#include "framework/services/threads.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <thread>
#include <vector>

namespace placer::host {
namespace {

using Work = void (*)(void*, std::size_t);

#ifdef PLACER_PLAIN_THREADS
// For ThreadSanitizer, which cannot see how oneTBB's threads synchronise. Neighbouring tasks always
// get different threads, so a race between them shows whatever the timing.
void spread(std::size_t count, Work task, void* context) {
  const std::size_t threads = std::min(count, thread_count());
  std::vector<std::jthread> workers;
  for (std::size_t first = 0; first < threads; ++first) {
    workers.emplace_back([=] {
      for (std::size_t index = first; index < count; index += threads) task(context, index);
    });
  }
}
#else
// Isolated, so that a thread waiting here does not take up a whole other filter meanwhile.
void spread(std::size_t count, Work task, void* context) {
  tbb::this_task_arena::isolate([=] {
    tbb::parallel_for(
        std::size_t{0}, count, [=](std::size_t index) { task(context, index); },
        tbb::simple_partitioner());
  });
}
#endif

void run_in_turn(const placer_parallel* /*self*/, std::size_t count, Work task, void* context) {
  for (std::size_t index = 0; index < count; ++index) task(context, index);
}

void run_tasks(const placer_parallel* self, std::size_t count, Work task, void* context) {
  if (count > 1 && thread_count() > 1) return spread(count, task, context);
  run_in_turn(self, count, task, context);
}

}  // namespace

const placer_parallel* parallel_service() {
  static constexpr placer_parallel service{sizeof(placer_parallel), run_tasks};
  return &service;
}

const placer_parallel* serial_service() {
  static constexpr placer_parallel service{sizeof(placer_parallel), run_in_turn};
  return &service;
}

std::size_t thread_count() { return tbb::this_task_arena::max_concurrency(); }

}  // namespace placer::host
