// The random numbers that the host lends to plugins.
#pragma once

#include <placer/abi.h>

#include <cstdint>
#include <span>

#include "framework/kernels/random.hpp"

namespace placer::host {

// With the filter's index, the step and the purpose, this addresses every random number.
struct RandomKey {
  std::uint64_t seed = 0;
  std::uint64_t epoch = 0;
  std::uint64_t series = 0;
};

// Stand in for the epoch in the keys of evaluations outside training. They are the same however
// long a run trains, so all methods are measured on common random numbers.
inline constexpr std::uint64_t evaluation_epoch = 0xffffffff;
inline constexpr std::uint64_t score_epoch = 0xfffffffe;
// Early stopping picks the epoch that does best on these numbers, so no result may use them.
inline constexpr std::uint64_t selection_epoch = 0xfffffffd;

// Streams that differ in purpose are independent. The numbers are part of every stored result.
enum class Purpose : std::uint32_t {
  transition = 0,
  resampling = 1,
  observation = 2,
  prediction = 3,
  smoothing = 4,
  simulation = 5,
  initial_values = 6,
  minibatch = 7,
  probing = 8
};

// The streams of filters [first_filter, first_filter + lanes) at one step.
class RandomSource {
 public:
  RandomSource(const RandomKey& key, Purpose purpose, std::size_t step = 0,
               std::size_t first_filter = 0, std::size_t lanes = 1);

  const placer_random* abi() const { return &abi_; }
  // Numbers [first, first + count) of every lane, to out[i * lanes + lane].
  void draw(std::uint32_t distribution, std::uint32_t sequence, std::size_t first,
            std::size_t count, double* out) const {
    abi_.draw(&abi_, distribution, sequence, PLACER_ALL_LANES, first, count, out);
  }
  // The same for normal numbers, fetching `upcoming` into the cache on the way.
  void draw_noise(std::uint32_t sequence, std::size_t first, std::size_t count, double* out,
                  std::span<const double> upcoming) const;

 private:
  kernels::RandomAddress address(std::uint32_t distribution, std::uint32_t sequence,
                                 std::size_t lane) const;
  static void draw_for_plugin(const placer_random* self, std::uint32_t distribution,
                              std::uint32_t sequence, std::size_t lane, std::size_t first,
                              std::size_t count, double* out);

  placer_random abi_;
  std::uint64_t key_;
  std::uint32_t purpose_, step_, first_filter_, lanes_;
};

}  // namespace placer::host
