#include "framework/filter/memory.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>

#include "framework/common/error.hpp"

namespace placer::host {

Buffer::Buffer(std::size_t count) : size_(count) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const std::size_t bytes = (count * sizeof(double) + 64) / 64 * 64;
  if (bytes < huge_page) {
    data_.reset(static_cast<double*>(std::aligned_alloc(64, bytes)));
    if (data_) std::fill_n(data(), count, 0.0);
  } else {
    void* const memory =
        mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory != MAP_FAILED) {
      data_ = {static_cast<double*>(memory), Free{bytes}};
      madvise(memory, bytes, MADV_HUGEPAGE);  // only a hint: a tape is walked from end to end
    }
  }
  if (!data_) {
    throw RunError(fmt::format(
        "cannot allocate {} MiB for the filter; use fewer particles or threads", bytes >> 20U));
  }
}

void Buffer::Free::operator()(double* memory) const {
  if (mapped_bytes != 0) {
    munmap(memory, mapped_bytes);
  } else {
    std::free(memory);
  }
}

Buffer BufferPool::take(std::size_t count) {
  {
    const std::lock_guard lock(mutex_);
    if (!idle_.empty()) {
      Buffer found = std::move(idle_.back());
      idle_.pop_back();
      if (found.size() >= count) return found;
    }
  }
  return Buffer(count);
}

void BufferPool::give_back(Buffer buffer) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(buffer));
}

}  // namespace placer::host
