// From random bits to normal numbers: a radius times either coordinate of a direction.
#pragma once

#include <placer/kernels/simd.hpp>

namespace placer::detail {

using simd::Bits;
using simd::Pack;

inline constexpr std::uint64_t bits_of_one = 0x3ff0000000000000;

// The top 52 bits, as a number in [1, 2).
inline Pack one_to_two(Bits bits) { return simd::from_bits((bits >> 12) | Bits(bits_of_one)); }

// sqrt(-2 log u), for a uniform u in (0, 1].
inline Pack radius(Bits bits) {
  // 2 atanh(s) / s in powers of s^2, interpolated at Chebyshev points.
  constexpr std::array<double, 8> series{2.0,
                                         0.6666666666666765,
                                         0.3999999999930194,
                                         0.2857142876073187,
                                         0.22222197047088985,
                                         0.18183632204378253,
                                         0.153125141119238,
                                         0.14809857144897};
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr auto integers = std::bit_cast<std::uint64_t>(0x1p52);
  // u = m 2^k with m in [sqrt(1/2), sqrt(2))
  const Bits moved = simd::to_bits(2.0 - one_to_two(bits)) + Bits(bits_of_one - root_half);
  const Pack k = simd::from_bits((moved >> 52) | Bits(integers)) - (0x1p52 + 1023);
  const Pack m = simd::from_bits((moved & Bits((std::uint64_t{1} << 52U) - 1)) + Bits(root_half));
  const Pack s = (2.0 - 2.0 * m) / (m + 1.0);
  return xsimd::sqrt(
      xsimd::fma(s, simd::polynomial(0.25 * s * s, series), k * (-2 * std::numbers::ln2)));
}

// A uniform point of the circle: an angle in [-pi/2, pi/2), and a sign from the lowest bit.
inline std::array<Pack, 2> direction(Bits bits) {
  constexpr std::array<double, 8> sine{1.5707963267948963,    -0.6459640975062232,
                                       0.07969262624568337,   -0.004681754131447062,
                                       0.0001604411695631063, -3.5988107063136794e-06,
                                       5.688318064017795e-08, -6.449471237809134e-10};
  constexpr std::array<double, 8> cosine{
      0.9999999999999981,    -1.2337005501359215,   0.2536695078958309,    -0.020863480721590055,
      0.0009192601105983545, -2.52016913827359e-05, 4.706713995845052e-07, -6.1289345837731264e-09};
  const Pack t = xsimd::fma(one_to_two(bits), Pack(2.0), Pack(-3.0));
  return {t * simd::polynomial(t * t, sine),
          simd::polynomial(t * t, cosine) ^ simd::from_bits(bits << 63)};
}

}  // namespace placer::detail
