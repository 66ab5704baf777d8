// Loops over a block, for hand-written kernels.
#pragma once

#include <placer/abi/base.h>

#include <array>
#include <cstdint>
#include <type_traits>

namespace placer {

// Large clouds are cut by their size alone, so that results do not depend on the number of threads.
inline constexpr size_t chunk_particles = 8192;

// How many chunks a cloud of this size has.
constexpr size_t chunk_count(size_t particles) {
  return (particles + chunk_particles - 1) / chunk_particles;
}

// Calls work(first, end) for each chunk of particles, on the host's threads. It must not throw.
template <class Work>
void for_each_chunk(const placer_parallel* parallel, size_t particles, const Work& work) {
  if (particles <= chunk_particles) return work(size_t{0}, particles);
  auto task = [&](size_t chunk) {
    const size_t first = chunk * chunk_particles;
    work(first, particles - first < chunk_particles ? particles : first + chunk_particles);
  };
  parallel->run(
      parallel, chunk_count(particles),
      [](void* context, size_t chunk) { (*static_cast<decltype(task)*>(context))(chunk); }, &task);
}

// Calls visit(slot, lane, indices[slot]) for slots [first, end) of a row, from a particle's first.
// A group's indices are read before any is used, so that no read waits behind a scattered store.
template <size_t Lanes, class Visit>
[[gnu::always_inline]] inline void for_each_index(const std::uint32_t* indices, size_t first,
                                                  size_t end, Visit visit) {
  constexpr size_t group = 8;
  for (; first + group <= end; first += group) {
    std::array<size_t, group> read;
#pragma GCC unroll 8
    for (size_t k = 0; k < group; ++k) read[k] = indices[first + k];
#pragma GCC unroll 8
    for (size_t k = 0; k < group; ++k) visit(first + k, k % Lanes, read[k]);
  }
  for (; first < end; ++first) visit(first, first % Lanes, size_t{indices[first]});
}

// Calls work(lanes) with the block's number of lanes as a compile-time constant.
template <class Work>
void with_lanes(const placer_block& block, const Work& work) {
  switch (block.lanes) {
    case 1:
      return work(std::integral_constant<size_t, 1>{});
    case 2:
      return work(std::integral_constant<size_t, 2>{});
    case 4:
      return work(std::integral_constant<size_t, 4>{});
    default:
      return work(std::integral_constant<size_t, 8>{});
  }
}

}  // namespace placer
