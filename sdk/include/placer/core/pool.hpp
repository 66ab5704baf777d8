// Each thread keeps the memory that it frees and uses it again, so code may create vectors freely
// and still allocate nothing after a filter's first steps.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <new>
#include <utility>

namespace placer::detail {

struct FreeBlock {
  FreeBlock* next;
};

// Trivially destructible, so that vectors which outlive their thread's pool can still be freed.
struct FreeLists {
  std::array<FreeBlock*, 65> by_size{};
  bool open = false;
};

// This thread's. Declared const, so that a function looks it up only once.
[[gnu::const]] FreeLists& free_lists() noexcept;
void* pool_allocate(std::size_t bytes);
void pool_free(void* memory) noexcept;

inline unsigned size_class(std::size_t bytes) {
  return std::bit_width((bytes - (bytes != 0)) | 63U);
}

// The memory is 64-byte aligned.
inline void* pool_take(std::size_t bytes) {
  FreeBlock*& head = free_lists().by_size[size_class(bytes)];
  return head != nullptr ? std::exchange(head, head->next) : pool_allocate(bytes);
}

inline void pool_return(void* memory, std::size_t bytes) noexcept {
  FreeLists& lists = free_lists();
  if (!lists.open) return pool_free(memory);
  FreeBlock*& head = lists.by_size[size_class(bytes)];
  head = new (memory) FreeBlock{head};
}

template <class T>
struct PoolAllocator {
  using value_type = T;
  PoolAllocator() = default;
  template <class Other>
  PoolAllocator(const PoolAllocator<Other>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer
  T* allocate(std::size_t count) { return static_cast<T*>(pool_take(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { pool_return(memory, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const PoolAllocator&) const = default;
};

}  // namespace placer::detail

namespace placer {

// Uninitialised, aligned memory for tuned kernels.
template <class T>
class Scratch {
 public:
  // Room for `count` elements, aligned to 64 bytes, from this thread's pool.
  explicit Scratch(std::size_t count)
      : count_(count), data_(detail::PoolAllocator<T>().allocate(count)) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { detail::PoolAllocator<T>().deallocate(data_, count_); }

  // The first element.
  T* data() const { return data_; }
  // An element; the index is not checked.
  T& operator[](std::size_t index) const { return data_[index]; }

 private:
  std::size_t count_;
  T* data_;
};

}  // namespace placer
