#include "special_packs.hpp"

namespace placer::detail {

Pack scaled_erfc(Pack x) {
  // (x + 4) exp(x^2) erfc(x) in powers of (x - 4) / (x + 4), interpolated at Chebyshev points.
  constexpr std::array<double, 24> series{
      1.095995661000491,      -0.976548729080882,      0.7732087022652305,
      -0.5408538313132359,    0.33085158787832425,     -0.1740109372398951,
      0.0763815149035804,     -0.02637005334114636,    0.006112055709425008,
      -0.0002809588561761663, -0.00045505297648525974, 0.0001768127558246703,
      -3.634189815734297e-06, -1.8860623869611058e-05, 4.692357838082307e-06,
      1.423490191441101e-06,  -8.436204025935691e-07,  -7.434152285505024e-08,
      1.2250562055092748e-07, -3.182121907694927e-10,  -1.5265540766876378e-08,
      7.222424596989434e-10,  1.2056126062974666e-09,  -7.944018485510838e-11};
  const Pack inverse = 1.0 / (x + 4.0);
  return simd::polynomial(1.0 - 8.0 * inverse, series) * inverse;
}

Pack fast_erfc(Pack x) {
  const Pack size = simd::at_most(xsimd::abs(x), Pack(30.0));
  const Pack squared = size * size;
  const Pack rounded_off = xsimd::fma(size, size, -squared);
  const Pack tail = scaled_erfc(size) * simd::fast_exp(-squared) * (1.0 - rounded_off);
  return xsimd::select(x < Pack(0.0), 2.0 - tail, tail);
}

Pack log_normal_cdf(Pack x) {
  const Pack size = xsimd::abs(x) * (1 / std::numbers::sqrt2);
  const Pack scaled = 0.5 * scaled_erfc(size);
  return xsimd::select(x < Pack(0.0), xsimd::log(scaled) - size * size,
                       xsimd::log1p(-scaled * simd::fast_exp(-size * size)));
}

Pack log_normal_cdf_slope(Pack x) {
  constexpr double peak = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  const Pack size = xsimd::abs(x) * (1 / std::numbers::sqrt2);
  const Pack scaled = 0.5 * scaled_erfc(size);
  const Pack bell = simd::fast_exp(-size * size);
  return peak * xsimd::select(x < Pack(0.0), 1.0 / scaled, bell / (1.0 - scaled * bell));
}

// Stirling's series, at x + 10 for a small x, since x! = (x + 10)! / ((x + 1) ... (x + 10)).
Pack stirling_rest(Pack x) {
  constexpr std::array<double, 8> series{1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                         1.0 / 1188, -691.0 / 360360, 1.0 / 156,  -3617.0 / 122400};
  const Mask small = x < Pack(10.0);
  const Pack moved = xsimd::select(small, x + 10.0, x);
  const Pack inverse = 1.0 / moved;
  const Pack log_moved = xsimd::log(moved);
  const Pack rest =
      0.5 * (log_two_pi + log_moved) + inverse * simd::polynomial(inverse * inverse, series);
  if (!xsimd::any(small)) return rest;
  Pack product(1.0);
  for (int k = 1; k < 10; ++k) product *= (x + double(k)) * inverse;
  const Pack moved_back = rest + x * (log_moved - xsimd::log(x)) - (xsimd::log(product) + 10.0);
  return xsimd::select(small, xsimd::select(x == Pack(0.0), x, moved_back), rest);
}

// Near the mean, a series in (x - mean) / (x + mean) avoids the cancellation (Loader 2000).
Pack deviance(Pack x, Pack mean) {
  constexpr std::array<double, 8> series{1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,
                                         1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17};
  const Pack excess = x - mean;
  const Pack v = excess / (x + mean);
  const Pack near = v * (excess + 2.0 * x * v * v * simd::polynomial(v * v, series));
  const Pack far = x * xsimd::log(simd::at_least(x / mean, Pack(1e-300))) - excess;
  const Pack result = xsimd::select(xsimd::abs(v) < Pack(0.1), near, far);
  return xsimd::select(x == Pack(0.0) || mean == Pack(-log_of_zero), mean, result);
}

}  // namespace placer::detail
