// The gamma distribution's quantile, in logarithms, since for a small shape it underflows.
#include "densities.hpp"

namespace placer::detail {
namespace {

constexpr double large_shape = 500;

// Cornish-Fisher. From `large_shape` on, it is within 1e-8 standard deviations for |z| < 6.
Pack expanded_quantile(Pack shape, Pack z) {
  const Pack zz = z * z;
  const std::array<Pack, 7> terms{
      z,
      (zz - 1.0) * (1.0 / 3),
      z * (zz - 7.0) * (1.0 / 36),
      ((3.0 * zz + 7.0) * zz - 16.0) * (-1.0 / 810),
      z * ((9.0 * zz + 256.0) * zz - 433.0) * (1.0 / 38880),
      (((12.0 * zz - 243.0) * zz - 923.0) * zz + 1472.0) * (1.0 / 204120),
      z * (((3753.0 * zz + 4353.0) * zz - 289517.0) * zz - 289717.0) * (-1.0 / 146966400)};
  const Pack small = 1.0 / xsimd::sqrt(shape);
  Pack excess(0.0);
  for (size_t k = terms.size(); k-- > 0;) excess = (excess + terms[k]) * small;
  return xsimd::log(shape * (1.0 + excess));
}

// The logarithm of a tail probability at x = e^y, and its derivative by y.
struct GammaTail {
  Pack log_probability, slope;
};

class GammaLaw {
 public:
  explicit GammaLaw(Pack shape)
      : shape_(shape), log_factorial_(stirling_rest(shape) + shape * (xsimd::log(shape) - 1.0)) {}

  Pack log_factorial() const { return log_factorial_; }

  GammaTail tail(Pack y, Mask upper, Mask wanted) const {
    const Pack x = simd::fast_exp(y);
    const Mask far = x > simd::at_least(shape_ + 1.0, Pack(3.0));
    const Pack log_front = shape_ * y - x - log_factorial_;
    const Pack ratio = xsimd::select(far, fraction(x, wanted && far), series(x, wanted && !far));
    const Pack log_direct = log_front + xsimd::log(ratio);
    const Mask direct = (far && upper) || (!far && !upper);
    const Pack log_probability =
        xsimd::select(direct, log_direct, xsimd::log(-xsimd::expm1(log_direct)));
    const Pack slope = shape_ * simd::fast_exp(log_front - log_probability);
    return {log_probability, xsimd::select(upper, -slope, slope)};
  }

 private:
  // The lower tail over x^a e^-x / a! (DLMF 8.7.1).
  Pack series(Pack x, Mask wanted) const {
    Pack total(1.0);
    Pack term = xsimd::select(wanted, total, Pack(0.0));
    x = xsimd::select(wanted, x, Pack(0.0));
    for (Pack divisor = shape_ + 1.0; xsimd::any(term > 1e-17 * total); divisor += 1.0) {
      term *= x / divisor;
      total += term;
    }
    return total;
  }

  // The upper tail over the same: Legendre's continued fraction, by Lentz's method.
  Pack fraction(Pack x, Mask wanted) const {
    Pack denominator = x + 1.0 - shape_;
    Pack upper(1e300);
    Pack lower = 1.0 / denominator;
    Pack result = lower;
    for (int k = 1; k < 500 && xsimd::any(wanted); ++k) {
      const Pack numerator = (shape_ - double(k)) * double(k);
      denominator += 2.0;
      lower = 1.0 / (denominator + numerator * lower);
      upper = denominator + numerator / upper;
      result = xsimd::select(wanted, result * upper * lower, result);
      wanted = wanted && xsimd::abs(upper * lower - 1.0) > Pack(1e-15);
    }
    return shape_ * result;
  }

  Pack shape_, log_factorial_;
};

Mask needs_solving(Pack shape) { return shape > Pack(0.0) && shape < Pack(large_shape); }
Pack solvable(Pack shape) { return xsimd::select(needs_solving(shape), shape, Pack(1.0)); }

// Halley's method on the logarithm of the smaller tail, which is concave in y. It starts from
// Wilson and Hilferty's cube, and stays between the bounds that P <= x^a / a! and Bernstein give.
Pack solved_quantile(Pack shape, Pack z, Mask wanted) {
  const GammaLaw law(shape);
  const Mask upper = z > Pack(0.0);
  const Pack log_lower = log_normal_cdf(z);
  const Pack log_upper = log_normal_cdf(-z);
  const Pack target = xsimd::select(upper, log_upper, log_lower);
  const Pack least = (log_lower + law.log_factorial()) / shape;
  const Pack most = xsimd::log(shape + xsimd::sqrt(-2.0 * shape * log_upper) - log_upper);
  const auto bounded = [&](Pack y) { return simd::at_most(simd::at_least(y, least), most); };
  const Pack spread = 1.0 / xsimd::sqrt(9.0 * shape);
  const Pack root = simd::at_least(1.0 + spread * (z - spread), Pack(1e-100));
  Pack y = bounded(xsimd::log(shape * root * root * root));
  const Mask tiny = least < Pack(-40.0);  // the bound is then the answer
  y = xsimd::select(tiny, least, y);
  wanted = wanted && !tiny;
  for (int iteration = 0; iteration < 50 && xsimd::any(wanted); ++iteration) {
    const GammaTail tail = law.tail(y, upper, wanted);
    const Pack newton = (target - tail.log_probability) / tail.slope;
    const Pack bend = 0.5 * newton * (shape - simd::fast_exp(y) - tail.slope);
    const Pack step = newton / (1.0 + simd::at_most(simd::at_least(bend, Pack(-0.5)), Pack(1.0)));
    y = xsimd::select(wanted, bounded(y + step), y);
    wanted = wanted && xsimd::abs(step) > Pack(1e-5);
  }
  return y;
}

Pack log_quantile(Pack shape, Pack z) {
  const Pack expanded = expanded_quantile(shape, z);
  const Mask wanted = needs_solving(shape);
  const Pack y = xsimd::any(wanted)
                     ? xsimd::select(wanted, solved_quantile(solvable(shape), z, wanted), expanded)
                     : expanded;
  return xsimd::select(shape > Pack(0.0), y, Pack(not_a_number));
}

// By the implicit function theorem, with a central difference of the tail, good to 1e-8.
Pack by_shape(Pack shape, Pack z, Pack y) {
  const Pack expanded =
      (expanded_quantile(1.0001 * shape, z) - expanded_quantile(0.9999 * shape, z)) /
      (2e-4 * shape);
  const Mask wanted = needs_solving(shape);
  if (!xsimd::any(wanted)) return expanded;
  const Pack a = solvable(shape);
  const Pack step = 1e-4 * simd::at_most(a, xsimd::sqrt(a));
  // The lower tail is nearly linear in a small shape, and its logarithm is accurate there.
  const Mask upper = z > Pack(0.0) && y > Pack(-1.0);
  const GammaTail above = GammaLaw(a + step).tail(y, upper, wanted);
  const GammaTail below = GammaLaw(a - step).tail(y, upper, wanted);
  const Pack solved =
      (below.log_probability - above.log_probability) / (step * (above.slope + below.slope));
  return xsimd::select(wanted, solved, expanded);
}

// The ratio of the two densities.
Pack by_noise(Pack shape, Pack z, Pack y) {
  const Pack x = simd::fast_exp(y);
  const Pack log_shape = xsimd::log(shape);
  const Pack distance =
      xsimd::select(y < Pack(-600.0), shape * (log_shape - y - 1.0), deviance(shape, x));
  return simd::fast_exp(stirling_rest(shape) + distance - log_shape - 0.5 * (z * z + log_two_pi));
}

}  // namespace

Real log_gamma_quantile(Real shape, Real noise) {
  return apply(shape, min(max(noise, -30), 30), or_plain(log_quantile), or_plain(by_shape),
               or_plain(by_noise));
}

}  // namespace placer::detail
