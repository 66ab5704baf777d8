// Each particle's stream is SplitMix64 (Steele, Lea and Flood 2014), from the bits of its noise.
#include <algorithm>
#include <placer/detail/box_muller.hpp>
#include <placer/dynamics/noise.hpp>

#include "special_packs.hpp"

namespace placer {
namespace {

using simd::Bits;

constexpr std::uint64_t golden_step = 0x9e3779b97f4a7c15;

Bits scrambled(Bits bits) {
  using Words [[gnu::vector_size(sizeof(Bits))]] = std::uint64_t;
  auto x = std::bit_cast<Words>(bits.data);
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return std::bit_cast<Bits::register_type>(x ^ (x >> 31));
}

std::array<simd::Pack, 2> normal_pair(Bits seed, std::uint64_t index) {
  const simd::Pack length = detail::radius(scrambled(seed + Bits((2 * index + 1) * golden_step)));
  const auto [sine, cosine] =
      detail::direction(scrambled(seed + Bits((2 * index + 2) * golden_step)));
  return {length * sine, length * cosine};
}

}  // namespace

Real detail::second_noise(Real noise) {
  return untracked([](Pack z) { return normal_pair(scrambled(simd::to_bits(z)), 0)[0]; }, noise);
}

// The step's number goes into the seed, since a host may give several steps the same noise.
Noise::Noise(State given) : given_(std::move(given)) {
  detail::Frame& frame = detail::Frame::current();
  seeds_ = frame.numbers(frame.count);
  spare_ = frame.numbers(frame.count);
  const detail::Operand first(given_[0]);
  const Bits salt = scrambled(Bits(golden_step * (frame.call.step + 1)));
  for (size_t i = 0; i < frame.count; i += simd::width) {
    simd::store(seeds_ + i, simd::from_bits(scrambled(simd::to_bits(first[i]) ^ salt)));
  }
}

Real Noise::normal() {
  if (taken_ < given_.size()) return given_[taken_++];
  const size_t index = taken_++ - given_.size();
  detail::Frame& frame = detail::Frame::current();
  if (index % 2 == 1) {
    return detail::new_row(frame, false, [this](size_t i) { return simd::load(spare_ + i); });
  }
  return detail::new_row(frame, false, [this, index](size_t i) {
    const auto pair = normal_pair(simd::to_bits(simd::load(seeds_ + i)), index / 2);
    simd::store(spare_ + i, pair[1]);
    return pair[0];
  });
}

}  // namespace placer
