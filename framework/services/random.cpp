#include "framework/services/random.hpp"

namespace placer::host {
namespace {

// The finaliser of SplitMix64, a bijection.
std::uint64_t scramble(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
  return x ^ (x >> 31U);
}

}  // namespace

RandomSource::RandomSource(const RandomKey& key, Purpose purpose, std::size_t step,
                           std::size_t first_filter, std::size_t lanes)
    : abi_{sizeof(placer_random), draw_for_plugin},
      key_(scramble(scramble(scramble(key.seed) + key.epoch) + key.series)),
      purpose_(static_cast<std::uint32_t>(purpose)),
      step_(static_cast<std::uint32_t>(step)),
      first_filter_(static_cast<std::uint32_t>(first_filter)),
      lanes_(static_cast<std::uint32_t>(lanes)) {}

kernels::RandomAddress RandomSource::address(std::uint32_t distribution, std::uint32_t sequence,
                                             std::size_t lane) const {
  const bool all = lane == PLACER_ALL_LANES;
  return {key_, (sequence & 0xffffU) | (distribution & 0xfU) << 16U | purpose_ << 20U, step_,
          first_filter_ + (all ? 0 : static_cast<std::uint32_t>(lane)), all ? lanes_ : 1};
}

void RandomSource::draw_noise(std::uint32_t sequence, std::size_t first, std::size_t count,
                              double* out, std::span<const double> upcoming) const {
  kernels::draw_normal(address(PLACER_NORMAL, sequence, PLACER_ALL_LANES), first, count, out,
                       upcoming);
}

void RandomSource::draw_for_plugin(const placer_random* self, std::uint32_t distribution,
                                   std::uint32_t sequence, std::size_t lane, std::size_t first,
                                   std::size_t count, double* out) {
  const auto address =
      reinterpret_cast<const RandomSource*>(self)->address(distribution, sequence, lane);
  if (distribution == PLACER_NORMAL) return kernels::draw_normal(address, first, count, out);
  kernels::draw_uniform(address, first, count, out);
}

}  // namespace placer::host
