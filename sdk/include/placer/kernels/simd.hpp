// For hand-written kernels: one source for AVX2, AVX-512, SSE and NEON.
#pragma once

#include <placer/abi/base.h>

// GCC 12 takes the undefined operands in its own AVX-512 intrinsics for uninitialised variables.
#if defined(__AVX512F__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <xsimd/xsimd.hpp>

namespace placer::simd {

using Pack = xsimd::batch<double>;         // as many numbers as one register holds
using Bits = xsimd::batch<std::uint64_t>;  // as many 64-bit integers

// The numbers in a pack.
inline constexpr size_t width = Pack::size;
// The packs in a group of PLACER_PADDING numbers. Slot s of a group belongs to lane s % lanes.
inline constexpr size_t parts = PLACER_PADDING / width;

// Reads a pack from any address.
inline Pack load(const double* from) { return Pack::load_unaligned(from); }
// Writes a pack to any address.
inline void store(double* to, Pack x) { x.store_unaligned(to); }
// Adds a pack to the numbers at an address.
inline void add_to(double* to, Pack x) { store(to, load(to) + x); }
// `to_bits` and `from_bits` keep the bits and change the type.
inline Bits to_bits(Pack x) { return std::bit_cast<Bits::register_type>(x.data); }
inline Pack from_bits(Bits x) { return std::bit_cast<Pack::register_type>(x.data); }

// The sum of a pack's numbers, which xsimd renamed in version 9.
inline double reduce_add(Pack x) {
#if XSIMD_VERSION_MAJOR >= 9
  return xsimd::reduce_add(x);
#else
  return xsimd::hadd(x);
#endif
}

// `at_least` raises x to the bound and `at_most` lowers it. Both keep a NaN in x.
inline Pack at_least(Pack x, Pack bound) { return x.data < bound.data ? bound.data : x.data; }
inline Pack at_most(Pack x, Pack bound) { return bound.data < x.data ? bound.data : x.data; }

// The product adjoint * slope, and zero where the adjoint is zero whatever the slope.
inline Pack chain(Pack adjoint, Pack slope) {
  return xsimd::select(adjoint == Pack(0.0), Pack(0.0), adjoint * slope);
}

// Rounds up to a multiple of PLACER_PADDING.
constexpr size_t padded(size_t count) {
  return (count + PLACER_PADDING - 1) / PLACER_PADDING * PLACER_PADDING;
}
// The numbers in a row of the block, with its padding.
constexpr size_t padded(const placer_block& block) { return padded(block.particles * block.lanes); }

// Calls body(offset, part) for each pack of `count` numbers, a multiple of PLACER_PADDING.
template <class Body>
[[gnu::always_inline]] inline void for_each_pack(size_t count, Body&& body) {
  for (size_t i = 0; i < count; i += PLACER_PADDING) {
#pragma GCC unroll 4
    for (size_t part = 0; part < parts; ++part) body(i + part * width, part);
  }
}

// One group of numbers, indexed by part: a value or a running sum for each lane.
class Group {
 public:
  // Every slot holds `start`.
  explicit Group(double start = 0) { packs_.fill(Pack(start)); }
  // Every slot holds its lane's number. `lanes` is a power of two.
  Group(const double* by_lane, size_t lanes) {
    std::array<double, PLACER_PADDING> slots;
    for (size_t slot = 0; slot < slots.size(); ++slot) slots[slot] = by_lane[slot & (lanes - 1)];
    for (size_t part = 0; part < parts; ++part) packs_[part] = load(slots.data() + part * width);
  }

  // One pack of the group.
  Pack& operator[](size_t part) { return packs_[part]; }
  Pack operator[](size_t part) const { return packs_[part]; }

  // All its numbers.
  std::array<double, PLACER_PADDING> slots() const {
    std::array<double, PLACER_PADDING> numbers;
    for (size_t part = 0; part < parts; ++part) store(numbers.data() + part * width, packs_[part]);
    return numbers;
  }

  // Adds scale times each lane's sum to by_lane[lane].
  void add_to_lanes(double* by_lane, size_t lanes, double scale = 1) const {
    if (lanes == width) {
      Pack total = packs_[0];
      for (size_t part = 1; part < parts; ++part) total += packs_[part];
      return add_to(by_lane, scale * total);
    }
    const auto numbers = slots();
    for (size_t slot = 0; slot < numbers.size(); ++slot) {
      by_lane[slot & (lanes - 1)] += scale * numbers[slot];
    }
  }

 private:
  std::array<Pack, parts> packs_;
};

// The sum of coefficients[k] x^k, with even and odd terms apart to halve the chain of latencies.
template <size_t Count>
[[gnu::always_inline]] inline Pack polynomial(Pack x,
                                              const std::array<double, Count>& coefficients) {
  static_assert(Count % 2 == 0);
  const Pack square = x * x;
  Pack even(coefficients[Count - 2]);
  Pack odd(coefficients[Count - 1]);
#pragma GCC unroll 8
  for (size_t k = Count - 2; k > 0; k -= 2) {
    even = xsimd::fma(even, square, Pack(coefficients[k - 2]));
    odd = xsimd::fma(odd, square, Pack(coefficients[k - 1]));
  }
  return xsimd::fma(odd, x, even);
}

// The exponential, to a few units in the last place and with no division. It is 0 below -708.8
// and infinite above 709.5.
[[gnu::always_inline]] inline Pack fast_exp(Pack x) {
  // Interpolates exp at Chebyshev points of [-log 2 / 2, log 2 / 2].
  constexpr std::array<double, 12> series{1.0,
                                          1.0,
                                          0.5000000000000019,
                                          0.1666666666666668,
                                          0.04166666666648795,
                                          0.008333333333319589,
                                          0.0013888888952352863,
                                          0.00019841269890076403,
                                          2.4801485441561313e-05,
                                          2.755724088722987e-06,
                                          2.763265472252779e-07,
                                          2.5110049204818658e-08};
  constexpr double rounder = 0x1.8p52 + 1023;  // leaves the biased exponent in the lowest bits
  x = at_most(at_least(x, Pack(-709.0)), Pack(710.0));
  const Pack shifted = xsimd::fma(x, Pack(std::numbers::log2e), Pack(rounder));
  const Pack power = shifted - rounder;
  Pack rest = xsimd::fma(power, Pack(-0x1.62e42feep-1), x);
  rest = xsimd::fma(power, Pack(-0x1.a39ef35793c76p-33), rest);
  return polynomial(rest, series) * from_bits(to_bits(shifted) << 52);
}

}  // namespace placer::simd
