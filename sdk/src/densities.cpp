#include "densities.hpp"

namespace placer::detail {
namespace {

// digamma(x + 1) - log(x), by the same shift as in `stirling_rest`.
Pack stirling_rest_slope(Pack x) {
  constexpr std::array<double, 8> series{1.0 / 12,  -1.0 / 120,     1.0 / 252, -1.0 / 240,
                                         1.0 / 132, -691.0 / 32760, 1.0 / 12,  -3617.0 / 8160};
  const Mask small = x < Pack(10.0);
  const Pack moved = xsimd::select(small, x + 10.0, x);
  const Pack inverse = 1.0 / moved;
  const Pack slope = inverse * (0.5 - inverse * simd::polynomial(inverse * inverse, series));
  if (!xsimd::any(small)) return slope;
  Pack shift = xsimd::log(moved / x);
  for (int k = 1; k <= 10; ++k) shift -= 1.0 / (x + double(k));
  return xsimd::select(small, slope + shift, slope);
}

Real rest_of(Real x) {
  return apply(x, or_plain([](Pack at) { return stirling_rest(at); }),
               or_plain([](Pack at, Pack) { return stirling_rest_slope(at); }));
}

Real deviance_of(Real x, Real mean) {
  return apply(x, mean, or_plain([](Pack at, Pack m) { return deviance(at, m); }),
               or_plain([](Pack at, Pack m, Pack) { return xsimd::log(at / m); }),
               or_plain([](Pack at, Pack m, Pack) {
                 return xsimd::select(at == Pack(0.0), Pack(1.0), (m - at) / m);
               }));
}

}  // namespace

Real log_normal_cdf(Real x) {
  return apply(x, or_plain([](Pack at) { return log_normal_cdf(at); }),
               or_plain([](Pack at, Pack) { return log_normal_cdf_slope(at); }));
}

Real log_poisson(Real x, Real mean) { return -rest_of(x) - deviance_of(x, mean); }

Real log_binomial(Real successes, Real failures, Real p, Real q) {
  const Real trials = successes + failures;
  return (rest_of(trials) - rest_of(successes) - rest_of(failures)) -
         (deviance_of(successes, trials * p) + deviance_of(failures, trials * q));
}

}  // namespace placer::detail
