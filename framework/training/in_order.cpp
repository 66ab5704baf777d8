#include "framework/training/in_order.hpp"

#include "framework/common/error.hpp"
#include "framework/services/threads.hpp"

namespace placer::host {

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& task) {
  in_parallel(count, [&](std::size_t index) {
    if (stop_requested()) throw Stopped();
    task(index);
  });
}

}  // namespace placer::host
