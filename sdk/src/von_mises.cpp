// The cdf has no closed form. With s = sin^2(t / 2) the density is proportional to exp(-2 kappa s),
// and its tail is an integral, by Gauss-Legendre over the stretch where that falls by e^-36.
#include <placer/distributions/von_mises.hpp>

#include "densities.hpp"

namespace placer {
namespace {

using detail::Pack;

struct LegendreNode {
  double place, weight;  // on [0, 1]
};

const std::array<LegendreNode, 32>& legendre_nodes() {
  static const auto nodes = [] {
    constexpr int order = 32;
    std::array<LegendreNode, order> found{};
    for (int i = 0; i < order; ++i) {
      double x = cos(std::numbers::pi * (i + 0.75) / (order + 0.5));
      double slope = 0;
      for (int iteration = 0; iteration < 6; ++iteration) {
        double before = 1;
        double last = x;
        for (int n = 2; n <= order; ++n) {
          before = std::exchange(last, ((2 * n - 1) * x * last - (n - 1) * before) / n);
        }
        slope = order * (x * last - before) / (x * x - 1);
        x -= last / slope;
      }
      found[i] = {0.5 * (1 - x), 1 / ((1 - x * x) * slope * slope)};
    }
    return found;
  }();
  return nodes;
}

struct CircleTail {
  Pack ratio;             // the probability from the angle to pi, over the density at the angle
  Pack log_mass;          // the same before normalising, and not divided
  Pack by_concentration;  // the derivative of that
};

CircleTail circle_tail(Pack concentration, Pack angle) {
  const auto haversine = [](Pack t) { return square(xsimd::sin(0.5 * t)); };
  const Pack start = haversine(angle);
  const Pack end =
      2.0 * xsimd::asin(xsimd::sqrt(simd::at_most(start + 18.0 / concentration, Pack(1.0))));
  Pack total(0.0);
  Pack moment(0.0);
  for (const LegendreNode& node : legendre_nodes()) {
    const Pack s = haversine(angle + (end - angle) * node.place);
    const Pack term = node.weight * simd::fast_exp(2.0 * concentration * (start - s));
    total += term;
    moment += term * s;
  }
  const Pack ratio = total * (end - angle);
  return {ratio, xsimd::log(ratio) - 2.0 * concentration * start, -2.0 * moment / total};
}

// The angle from 0 to pi whose tail has this mass. Newton's method in log(pi - angle), in which the
// logarithm of a far tail is nearly linear, with bisection where it leaves its bracket.
Pack circle_quantile(Pack concentration, Pack log_mass) {
  constexpr double pi = std::numbers::pi;
  const Pack share =
      simd::at_most(log_mass - circle_tail(concentration, Pack(0.0)).log_mass, Pack(0.0));
  Pack lower(0.0);
  Pack upper = simd::at_most(-pi * xsimd::expm1(share), Pack(pi - 1e-13));  // the uniform's
  Pack angle = simd::at_most(xsimd::sqrt(-share / (concentration + 1e-3)), upper);
  detail::Mask wanted = angle > Pack(0.0);
  for (int iteration = 0; iteration < 100 && xsimd::any(wanted); ++iteration) {
    const CircleTail tail = circle_tail(concentration, angle);
    const Pack excess = tail.log_mass - log_mass;
    lower = xsimd::select(excess > Pack(0.0), angle, lower);
    upper = xsimd::select(excess > Pack(0.0), upper, angle);
    const Pack gap = pi - angle;
    const Pack newton = angle - gap * xsimd::expm1(-excess * tail.ratio / gap);
    const Pack next =
        xsimd::select(newton >= lower && newton <= upper, newton, 0.5 * (lower + upper));
    angle = xsimd::select(wanted, next, angle);
    wanted = wanted && xsimd::abs(excess) > Pack(1e-7) && upper - lower > 1e-15 * upper;
  }
  return angle;
}

// log(pi I_0(kappa)) - kappa: the mass of half the circle.
Real log_half_circle(Real concentration) {
  return detail::apply(
      concentration, detail::or_plain([](Pack k) { return circle_tail(k, Pack(0.0)).log_mass; }),
      detail::or_plain([](Pack k, Pack) { return circle_tail(k, Pack(0.0)).by_concentration; }));
}

}  // namespace

VonMises::VonMises(Real direction, Real concentration)
    : direction_(direction),
      concentration_(detail::only_if(concentration >= 0 && detail::is_finite(concentration),
                                     abs(concentration))) {}

Real VonMises::sample(Real noise) const {
  const Real log_mass =
      detail::log_normal_cdf(-abs(noise)) + std::numbers::ln2 + log_half_circle(concentration_);
  const Real angle = detail::apply(
      concentration_, log_mass, detail::or_plain(circle_quantile),
      detail::or_plain([](Pack k, Pack, Pack at) {
        const CircleTail tail = circle_tail(k, at);
        return tail.ratio * tail.by_concentration;
      }),
      detail::or_plain([](Pack k, Pack, Pack at) { return -circle_tail(k, at).ratio; }));
  return wrap_angle(direction_ + select(noise < 0, -angle, angle));
}

Real VonMises::log_density(Real x) const {
  return detail::log_density_where(concentration_ >= 0, detail::is_finite(x),
                                   -2 * concentration_ * square(sin(0.5 * (x - direction_))) -
                                       (log_half_circle(concentration_) + std::numbers::ln2));
}

}  // namespace placer
