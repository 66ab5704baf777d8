// Exact quantiles of the Poisson and binomial distributions, nearly always in SIMD: by summing from
// 0 where the mean is small, and else by an expansion that is checked only where its rounding is in
// doubt (after Giles 2016).
#include "densities.hpp"

namespace placer::detail {
namespace {

// Binomial with p <= 1/2; Poisson is its limit, with p = 0 and no `most`.
template <class T>
struct CountLaw {
  T mean, p, most;
};

// Goes out from the mean until the terms no longer matter, and sums the tail on the way back.
double summed_quantile(const CountLaw<double>& law, double z) {
  const auto rise = [&law](double k) { return (law.mean - law.p * k) / ((1 - law.p) * (k + 1)); };
  const auto log_term = or_plain([](Pack x, Pack m) { return -stirling_rest(x) - deviance(x, m); });
  const double target = normal_cdf(-abs(z));
  double k = floor(law.mean);
  double log_mass = log_term(k, law.mean);
  if (std::isfinite(law.most)) {
    log_mass += log_term(law.most - k, law.most - law.mean) - log_term(law.most, law.most);
  }
  double mass = exp(log_mass);
  const double way = z > 0 ? 1 : -1;
  const auto outwards = [&](double from) { return z > 0 ? rise(from) : 1 / rise(from - 1); };
  const auto inwards = [&](double from) { return z > 0 ? 1 / rise(from - 1) : rise(from); };
  while (k != (z > 0 ? law.most : 0)) {
    const double next = mass * outwards(k);
    if (!(next > 1e-14 * target)) break;
    mass = next;
    k += way;
  }
  double tail = mass;
  while (tail < target && k != (z > 0 ? 0 : law.most)) {
    mass *= inwards(k);
    tail += mass;
    k -= way;
  }
  return k;
}

// For the numbers that `wanted` marks. Their means are small and their z is moderate.
Pack quantile_from_zero(const CountLaw<Pack>& law, Pack z, Mask wanted) {
  constexpr size_t longest = 72;
  static constexpr auto inverses = [] {
    std::array<double, longest> table{};
    for (size_t k = 0; k < longest; ++k) table[k] = 1 / static_cast<double>(k + 1);
    return table;
  }();
  const Pack zero(0.0);
  const Pack target = xsimd::select(wanted, 0.5 * fast_erfc(z * (-1 / std::numbers::sqrt2)), zero);
  const Pack inverse = 1.0 / (1.0 - law.p);
  const Pack odds = law.p * inverse;
  Pack top = law.mean * inverse;
  Pack mass =
      simd::fast_exp(xsimd::select(law.p == zero, -law.mean, law.most * xsimd::log1p(-law.p)));
  Pack cdf = mass;
  Pack count = zero;
  for (size_t first = 0; first < longest && xsimd::any(cdf < target); first += 4) {
    for (size_t k = first; k < first + 4; ++k) {
      count += xsimd::select(cdf < target, Pack(1.0), zero);
      mass *= simd::at_least(top, zero) * inverses[k];
      top -= odds;
      cdf += mass;
    }
  }
  return simd::at_most(count, law.most);
}

Pack count_quantile(const CountLaw<Pack>& law, Pack z, Mask valid) {
  z = simd::at_most(simd::at_least(z, Pack(-30.0)), Pack(30.0));
  valid = valid && z == z;  // NOLINT(misc-redundant-expression): it is false for NaN
  const Mask small = law.mean < Pack(20.0);
  Mask in_doubt = small && z > Pack(5.5);  // where a cdf is too near 1
  Pack count(not_a_number);
  if (xsimd::any(valid && !small)) {
    // Cornish-Fisher with a correction for continuity; `error` bounds the next term.
    const Pack variance = law.mean * (1.0 - law.p);
    const Pack deviation = xsimd::sqrt(variance);
    const Pack inverse = 1.0 / deviation;
    const Pack skew = 1.0 - 2.0 * law.p;
    const Pack zz = z * z;
    const Pack third = z * (skew * skew * (zz * (1.0 / 144) - 7.0 / 144) + (1.0 - zz) * (1.0 / 48));
    const Pack x = law.mean + deviation * z + skew * (zz - 1.0) * (1.0 / 6) + third * inverse + 0.5;
    const Pack error = (0.05 + zz * (0.025 + 0.0125 * zz)) * inverse * inverse;
    count = xsimd::floor(x);
    const Mask clear =
        xsimd::abs(x - count - 0.5) < 0.5 - error && x > Pack(5.0) && x < law.most - 5.0;
    in_doubt = in_doubt || (!small && !clear && variance < Pack(1e9));
  }
  if (xsimd::any(valid && small)) {
    count = xsimd::select(small, quantile_from_zero(law, z, valid && small && !in_doubt), count);
  }
  if (xsimd::any(valid && in_doubt)) {
    const Pack marks = xsimd::select(valid && in_doubt, Pack(1.0), Pack(0.0));
    for (size_t i = 0; i < simd::width; ++i) {
      if (marks.data[i] == 0) continue;
      count.data[i] =
          summed_quantile({law.mean.data[i], law.p.data[i], law.most.data[i]}, z.data[i]);
    }
  }
  return xsimd::select(valid, count, Pack(not_a_number));
}

}  // namespace

Real poisson_quantile(Real rate, Real noise) {
  const auto quantile = [](Pack mean, Pack z) {
    const Pack endless(-log_of_zero);
    const Pack count = count_quantile({mean, Pack(0.0), endless}, z, mean >= Pack(0.0));
    return xsimd::select(mean == endless, mean, count);
  };
  return untracked(quantile, rate, noise);
}

Real binomial_quantile(Real trials, Real p, Real q, Real noise) {
  const auto quantile = [](Pack n, Pack success, Pack failure, Pack z) {
    const Pack zero(0.0);
    const Mask valid =
        n >= zero && n - xsimd::floor(n) == zero && success >= zero && failure >= zero;
    const Mask mirrored = success > failure;
    const Pack rarer = xsimd::select(mirrored, failure, success);
    const Pack count = count_quantile({n * rarer, rarer, n}, xsimd::select(mirrored, -z, z), valid);
    return xsimd::select(mirrored, n - count, count);
  };
  return untracked(quantile, trials, p, q, noise);
}

}  // namespace placer::detail
