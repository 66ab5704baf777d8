// Sorts a few thousand particles in linear time, if their density is anywhere near smooth.
#pragma once

#include <algorithm>
#include <placer/kernels/simd.hpp>
#include <placer/resampler.hpp>

namespace placer::placement {

struct Particle {
  double position, weight;
};

namespace distribution {

// Deals keys into about two cells for each. A key is the position, in cells, with the particle's
// index in its lowest bits. False if some cell is crowded.
inline bool deal(const Particle* __restrict particles, size_t count, std::uint64_t mask,
                 double* __restrict keys) {
  constexpr std::uint32_t crowded = 48;
  const Scratch<double> scaled(simd::padded(count));
  double* __restrict const x = scaled.data();
  for (size_t i = 0; i < count; ++i) x[i] = particles[i].position;
  std::fill(x + count, x + simd::padded(count), x[0]);
  simd::Group low(x[0]), high(x[0]);
  simd::for_each_pack(simd::padded(count), [&](size_t i, size_t part) {
    low[part] = xsimd::min(low[part], simd::load(x + i));
    high[part] = xsimd::max(high[part], simd::load(x + i));
  });
  const double least = std::ranges::min(low.slots());
  const size_t cells = 2 * count;
  const double scale = (static_cast<double>(cells) - 1) / (std::ranges::max(high.slots()) - least);
  if (!std::isnormal(scale)) return false;

  const Scratch<std::uint32_t> counters(count + cells + 1);
  std::uint32_t* __restrict const cell = counters.data();
  std::uint32_t* __restrict const next = cell + count;
  for (size_t i = 0; i < count; ++i) {
    const double place = (x[i] - least) * scale + 1;
    cell[i] = static_cast<int>(place);
    x[i] = std::bit_cast<double>((std::bit_cast<std::uint64_t>(place) & ~mask) | i);
  }
  std::fill_n(next, cells + 1, 0);
  for (size_t i = 0; i < count; ++i) ++next[cell[i]];
  std::uint32_t fullest = 0;
  for (size_t c = 0; c <= cells; ++c) fullest = std::max(fullest, next[c]);
  if (fullest > crowded) return false;
  std::uint32_t sum = 0;
#pragma GCC unroll 4
  for (size_t c = 0; c <= cells; ++c) sum += std::exchange(next[c], sum);
  for (size_t i = 0; i < count; ++i) keys[next[cell[i]]++] = x[i];
  return true;
}

// An insertion sort that holds the last three keys in registers. It has no branch, and puts right
// every key that is at most three places too late.
inline void settle(const double* __restrict keys, size_t count, std::uint64_t mask,
                   std::uint32_t* __restrict order) {
  std::array<double, 3> held{0, 0, 0};
  const auto pass = [&](double key) {
    const double out = std::min(held[0], key);
    held = {std::max(held[0], std::min(held[1], key)), std::max(held[1], std::min(held[2], key)),
            std::max(held[2], key)};
    return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(out) & mask);
  };
  for (size_t i = 0; i < held.size(); ++i) pass(keys[i]);
  for (size_t i = 0; i < count; ++i) order[i] = pass(keys[i + held.size()]);
}

}  // namespace distribution

// Writes the order, and the positions and weights in that order. Ties keep their order.
inline void sort_particles(const Particle* __restrict particles, size_t count,
                           std::uint32_t* __restrict order, double* __restrict positions,
                           double* __restrict weights) {
  const std::uint64_t mask = std::bit_ceil(count) - 1;
  const Scratch<double> keys(count + 3);
  if (distribution::deal(particles, count, mask, keys.data())) {
    std::fill_n(keys.data() + count, 3, infinity);
    distribution::settle(keys.data(), count, mask, order);
  } else {
    const Indices general =
        argsort(tabulate(count, [&](size_t i) { return particles[i].position; }));
    std::copy(general.begin(), general.end(), order);
  }
  // A plain insertion sort on the exact positions mends the little that is left.
  double largest = -infinity;
  for (size_t i = 0; i < count; ++i) {
    const std::uint32_t index = order[i];
    const Particle particle = particles[index];
    size_t to = i;
    if (particle.position < largest) [[unlikely]] {
      for (; to != 0 && particle.position < positions[to - 1]; --to) {
        positions[to] = positions[to - 1];
        weights[to] = weights[to - 1];
        order[to] = order[to - 1];
      }
      order[to] = index;
    }
    largest = std::max(largest, particle.position);
    positions[to] = particle.position;
    weights[to] = particle.weight;
  }
}

}  // namespace placer::placement
