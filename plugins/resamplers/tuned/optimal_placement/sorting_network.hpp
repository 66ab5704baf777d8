// Sorts one small cloud in each SIMD lane, with Batcher's odd-even merge network.
#pragma once

#include <placer/kernels/simd.hpp>
#include <vector>

namespace placer::placement {

// Calls exchange(i, j), i < j, for the comparators that merge sorted runs of `run` keys and more.
template <class Exchange>
constexpr void for_each_comparator(size_t count, size_t run, const Exchange& exchange) {
  for (; run < count; run *= 2) {
    for (size_t gap = run; gap != 0; gap /= 2) {
      for (size_t i = 0; i + gap < count; ++i) {
        const bool same_merge = i / (2 * run) == (i + gap) / (2 * run);
        if (same_merge && ((i & gap) == 0) == (gap == run)) exchange(i, i + gap);
      }
    }
  }
}

class SortingNetwork {
 public:
  // Runs of this many keys are sorted in registers first.
  static constexpr size_t run = 16;

  explicit SortingNetwork(size_t count = 0) : count_(count) {
    for_each_comparator(count, run, [&](size_t i, size_t j) {
      merges_.push_back({static_cast<std::uint32_t>(i * simd::width),
                         static_cast<std::uint32_t>(j * simd::width)});
    });
  }

  size_t count() const { return count_; }

  // `keys` has room for a whole number of runs.
  void sort(double* keys) const {
    for (size_t first = 0; first < count_; first += run) {
      const size_t left = count_ - first;
      double* const start = keys + first * simd::width;
      if (left <= 4) {
        sort_run<4>(start, left);
      } else if (left <= 8) {
        sort_run<8>(start, left);
      } else {
        sort_run<run>(start, left);
      }
    }
    for (const auto [i, j] : merges_) {
      simd::Pack low = simd::load(keys + i);
      simd::Pack high = simd::load(keys + j);
      exchange(low, high);
      simd::store(keys + i, low);
      simd::store(keys + j, high);
    }
  }

 private:
  static void exchange(simd::Pack& low, simd::Pack& high) {
    const simd::Pack least = xsimd::min(low, high);
    high = xsimd::max(low, high);
    low = least;
  }

  template <size_t Count>
  static void sort_run(double* keys, size_t present) {
    struct Comparators {
      std::array<std::array<size_t, 2>, Count * Count / 2> pairs{};
      size_t size = 0;
    };
    static constexpr Comparators comparators = [] {
      Comparators list;
      for_each_comparator(Count, 1, [&](size_t i, size_t j) { list.pairs[list.size++] = {i, j}; });
      return list;
    }();
    if (present < Count)
      std::fill(keys + present * simd::width, keys + Count * simd::width, HUGE_VAL);
    std::array<simd::Pack, Count> packs;
#pragma GCC unroll 16
    for (size_t i = 0; i < Count; ++i) packs[i] = simd::load(keys + i * simd::width);
#pragma GCC unroll 64
    for (size_t k = 0; k < comparators.size; ++k) {
      exchange(packs[comparators.pairs[k][0]], packs[comparators.pairs[k][1]]);
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < Count; ++i) simd::store(keys + i * simd::width, packs[i]);
  }

  size_t count_;
  std::vector<std::array<std::uint32_t, 2>> merges_;
};

}  // namespace placer::placement
