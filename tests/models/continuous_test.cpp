#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/bessel.hpp>

#include "tests/models/formulas.hpp"

namespace {

using namespace placer;
using namespace placer::test;

constexpr double half_turn = std::numbers::pi;

template <class D>
Real sample_of(Real a, Real b, Real z) {
  return D(a, b).sample(z);
}

// In pieces, so that a sharp peak at either end is not missed.
double integral(const std::function<double(double)>& function, double from, double to) {
  double total = 0;
  for (int piece = 0; piece < 40; ++piece) {
    const double width = (to - from) / 40;
    total += math::quadrature::gauss_kronrod<double, 61>::integrate(function, from + piece * width,
                                                                    from + (piece + 1) * width, 0);
  }
  return total;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(continuous)

BOOST_AUTO_TEST_CASE(erfc_keeps_its_relative_accuracy) {
  std::vector<double> points(3200);
  for (size_t i = 0; i < points.size(); ++i) points[i] = -6 + 0.01 * static_cast<double>(i);
  const CloudResult found = on_cloud([](const State& x) { return erfc(x[0]); }, {points});
  for (size_t i = 0; i < points.size(); ++i) {
    check_close(found.values[i] / std::erfc(points[i]), 1, 1e-13);
  }
  const auto limits =
      on_cloud([](const State& x) { return erfc(x[0]); }, {{infinity, -infinity, no_default}});
  BOOST_TEST((limits.values[0] == 0 && limits.values[1] == 2 && std::isnan(limits.values[2])));
}

BOOST_AUTO_TEST_CASE(gamma_agrees_with_boost) {
  for (const double shape : {0.3, 1.0, 2.5, 17.0, 120.0, 499.0}) {
    check_family<Gamma, math::gamma_distribution<>>(shape, 0.7);
  }
}

BOOST_AUTO_TEST_CASE(gamma_draws_are_right_at_extreme_shapes) {
  const auto log_draw = [](Real shape, Real /*unused*/, Real z) {
    return log(Gamma(shape, 1).sample(z));
  };
  for (const double shape : {1e-6, 1e-3, 0.02, 0.9, 6.0, 499.0, 501.0, 1e4, 1e8}) {
    for (const double z : {-6.0, -2.0, -0.1, 0.0, 0.7, 2.2, 3.2, 4.8, 6.0}) {
      BOOST_TEST_INFO_SCOPE("shape " << shape << ", noise " << z);
      const auto exact = [&](double a) {
        return log(quantile_at(math::gamma_distribution<>(a), z));
      };
      const Derivatives found = on_particles(log_draw, {shape, 0, z});
      if (exact(shape) < -690) {
        check_close(found.value, log(1e-300), 1e-14);
        continue;
      }
      check_close(found.value * max(1, sqrt(shape)), exact(shape) * max(1, sqrt(shape)), 1e-8);
      check_close(found.gradient[0] * shape,
                  (exact(1.00001 * shape) - exact(0.99999 * shape)) / 2e-5, 1e-5);
    }
  }
  check_close(value(Gamma(1e8, 2).log_density(2.0003e8)),
              log(pdf(math::gamma_distribution<>(1e8, 2), 2.0003e8)), 1e-12);
}

BOOST_AUTO_TEST_CASE(gamma_white_noise_has_mean_dt) {
  const auto increment = [](Real intensity, Real /*unused*/, Real z) {
    return Gamma::white_noise(intensity, 0.02).sample(z);
  };
  const CloudResult drawn = draws_of(increment, 0.3, 0);
  check_mean(drawn.values, 0.02);
  check_mean(drawn.gradients[0], 0);
  const auto spread = [&](Real a, Real b, Real z) { return square(increment(a, b, z) - 0.02); };
  check_mean(draws_of(spread, 0.3, 0).values, 0.09 * 0.02);
  check_mean(draws_of(spread, 0.3, 0).gradients[0], 0.6 * 0.02);
  check_close(on_particles(increment, {0, 0, 2}).value, 0.02, 1e-14);
  BOOST_TEST(on_particles(increment, {0, 0, 2}).gradient[0] == 0);
}

BOOST_AUTO_TEST_CASE(exponential_agrees_with_boost) {
  const math::exponential reference(2.5);
  for (const double z : {-8.0, -1.0, 0.0, 0.6, 9.0}) {
    const double x = quantile_at(reference, z);
    check_formula([](Real r, Real, Real noise) { return Exponential(r).sample(noise); },
                  {2.5, 0, z}, x);
    check_formula([](Real r, Real, Real at) { return Exponential(r).log_density(at); },
                  {2.5, 0, x + 0.1}, log(pdf(reference, x + 0.1)));
    check_close(value(Exponential(2.5).sample(z)) / x, 1, 1e-13);
  }
  BOOST_TEST(value(Exponential(0).sample(0.3)) == infinity);
}

BOOST_AUTO_TEST_CASE(beta_agrees_with_boost) {
  for (const auto& [a, b] : {std::pair(0.05, 0.2), {1.0, 1.0}, {2.0, 7.5}, {900.0, 30.0}}) {
    const math::beta_distribution<> reference(a, b);
    for (const double x : {0.02, 0.5, 0.97}) {
      const math::beta_distribution<long double> wide(a, b);
      check_formula(density_of<Beta>, {a, b, x}, static_cast<double>(log(pdf(wide, x))));
    }
    const CloudResult drawn = draws_of(sample_of<Beta>, a, b);
    std::vector<double> levels;
    for (const double share : {0.01, 0.2, 0.5, 0.8, 0.99})
      levels.push_back(quantile(reference, share));
    check_shares(drawn.values, levels, [&](double x) { return cdf(reference, x); });
    check_mean(drawn.gradients[0], b / square(a + b));
    check_mean(drawn.gradients[1], -a / square(a + b));
    check_close(value(Beta(a, b).deviation()), standard_deviation(reference), 1e-14);
    for (const double x : drawn.values)
      BOOST_REQUIRE(std::isfinite(value(Beta(a, b).log_density(x))));
  }
  check_close(value(Beta(1, 3).log_density(0)), log(3.0), 1e-15);
}

BOOST_AUTO_TEST_CASE(a_truncated_normal_is_accurate_anywhere) {
  for (const auto& ends : {std::pair(-1.0, 2.0),
                           {0.0, infinity},
                           {-infinity, -3.0},
                           {-infinity, infinity},
                           {9.0, 9.5},
                           {-50.0, -45.0},
                           {0.3, 0.301}}) {
    const double lower = ends.first, upper = ends.second;
    BOOST_TEST_INFO_SCOPE("from " << lower << " to " << upper);
    const auto law = [&](Real mean, Real sd) { return TruncatedNormal(mean, sd, lower, upper); };
    const double peak = std::clamp(0.4, lower, upper);
    const auto bell = [](double x) { return normal_log_density(x, 0.4, 1.3); };
    const auto height = [&](double x) { return exp(bell(x) - bell(peak)); };
    const double from = max(lower, peak - 15), to = min(upper, peak + 15);
    const double mass = integral(height, from, to);
    check_close(value(law(0.4, 1.3).mean()),
                integral([&](double x) { return x * height(x); }, from, to) / mass, 1e-11);
    for (const double z : {-4.0, -0.7, 0.0, 1.5, 4.0}) {
      const double x = value(law(0.4, 1.3).sample(z));
      const double tail = z < 0 ? integral(height, from, x) : integral(height, x, to);
      check_close(x + (tail - mass * normal_cdf(-abs(z))) / height(x), x, 1e-13);
      check_formula([&](Real a, Real b, Real noise) { return law(a, b).sample(noise); },
                    {0.4, 1.3, z}, x);
      check_formula([&](Real a, Real b, Real at) { return law(a, b).log_density(at); },
                    {0.4, 1.3, x}, log(height(x) / mass), 2);
    }
  }
  const auto by_ends = [](Real lower, Real upper, Real z) {
    return TruncatedNormal(0, 1, lower, upper).sample(z);
  };
  check_formula(by_ends, {-1.5, 1.5, 0}, 0);
}

BOOST_AUTO_TEST_CASE(von_mises_agrees_with_bessel_and_quadrature) {
  for (const double kappa : {0.0, 1e-3, 0.7, 4.0, 17.0, 19.0, 300.0, 1e4}) {
    BOOST_TEST_INFO_SCOPE("concentration " << kappa);
    const long double bessel = math::cyl_bessel_i(0, static_cast<long double>(kappa));
    const double log_peak = static_cast<double>(kappa - log(2 * half_turn * bessel));
    const auto log_height = [&](double t) { return log_peak - 2 * kappa * square(sin(t / 2)); };
    const size_t smooth = kappa > 0 ? 3 : 1;
    for (const double z : {-5.0, -2.0, -0.01, 0.0, 0.6, 3.3}) {
      const double t = value(VonMises(0, kappa).sample(z));
      const double end = min(half_turn, abs(t) + 12 / sqrt(kappa));
      const double tail = integral([&](double x) { return exp(log_height(x)); }, abs(t), end);
      check_close(tail / normal_cdf(-abs(z)), 1, 1e-9);
      BOOST_TEST(t * z >= 0);
      check_formula(sample_of<VonMises>, {2.5, kappa, z}, wrap_angle(2.5 + t), smooth);
      check_formula(density_of<VonMises>, {2.5, kappa, 2.5 + t}, log_height(t), smooth);
    }
  }
  check_close(value(VonMises(0, 1e12).sample(1.5)) * 1e6, 1.5, 1e-8);
  BOOST_TEST(abs(value(VonMises(0, 1).sample(30))) <= half_turn);
}

BOOST_AUTO_TEST_CASE(a_mixture_has_the_gradient_of_its_expectation) {
  const auto law = [](Real share, Real centre) {
    return mixture({share, 1 - share}, Normal(centre, 0.5),
                   mixture({1, 3}, Exponential(2), Gamma(3, 1)));
  };
  const CloudResult drawn =
      draws_of([&](Real a, Real b, Real z) { return law(a, b).sample(z); }, 0.3, -1);
  const math::normal first(-1, 0.5);
  const math::exponential second(2);
  const math::gamma_distribution<> third(3);
  check_shares(drawn.values, {-1.5, -0.5, 0.2, 1, 3, 6}, [&](double x) {
    return 0.3 * cdf(first, x) + 0.175 * cdf(second, max(x, 0)) + 0.525 * cdf(third, max(x, 0));
  });
  check_mean(drawn.values, value(law(0.3, -1).mean()));
  check_mean(drawn.gradients[0], -1 - (0.25 * 0.5 + 0.75 * 3));
  check_mean(drawn.gradients[1], 0.3);
  const Formula density = [&](Real a, Real b, Real x) { return law(a, b).log_density(x); };
  check_formula(density, {0.3, -1, 0.4},
                log(0.3 * pdf(first, 0.4) + 0.175 * pdf(second, 0.4) + 0.525 * pdf(third, 0.4)));
  check_formula(density, {0.3, -1, -0.4}, log(0.3 * pdf(first, -0.4)));
  static_assert(!decltype(law(0, 0))::is_non_negative);
  static_assert(decltype(mixture({1, 1}, Poisson(0), Poisson(2)))::is_discrete);
}

BOOST_AUTO_TEST_CASE(a_mixture_of_vectors_keeps_its_components_together) {
  const auto law = [](Real share) {
    return mixture({share, 1 - share}, tabulate(2, [](double k) {
                     return independent(Normal(4 * k, 1), Normal(-k, 1));
                   }));
  };
  const auto product = [&](Real share, Real /*unused*/, Real z) {
    const State x = Noise({z}).draw(law(share), 2);
    return x[0] * x[1];
  };
  check_mean(draws_of(product, 0.25, 0).values, -3);
  check_mean(draws_of(product, 0.25, 0).gradients[0], 4);
  check_close(value(law(0.25).log_density({2, no_default})), normal_log_density(2.0, 0.0, 1.0),
              1e-14);
  BOOST_CHECK_THROW(mixture({1, 2, 3}, Normal(0, 1), Normal(1, 1)), std::exception);
}

BOOST_AUTO_TEST_CASE(impossible_values_and_wrong_arguments) {
  for (const double x : {-1.0, 0.0, infinity}) check_impossible(density_of<Gamma>, {2, 1, x});
  for (const double x : {-1.0, 0.0, 1.0, 1.5}) check_impossible(density_of<Beta>, {2, 2, x});
  check_impossible(density_of<VonMises>, {0, 1, infinity});
  BOOST_TEST(value(TruncatedNormal(0, 1, 0).log_density(-0.1)) == -infinity);
  BOOST_TEST(value(Exponential(1).log_density(-0.1)) == -infinity);
  const auto cut = [](Real a, Real b) { return TruncatedNormal(a, b, 0); };
  for (const Formula& formula :
       std::vector<Formula>{sample_of<Gamma>, density_of<Gamma>, sample_of<Beta>, density_of<Beta>,
                            sample_of<VonMises>, density_of<VonMises>, sample_of<DiscretisedNormal>,
                            density_of<DiscretisedNormal>,
                            [&](Real a, Real b, Real z) { return cut(a, b).sample(z); },
                            [&](Real a, Real b, Real x) { return cut(a, b).log_density(x); }}) {
    for (const Point& wrong :
         {Point{1, -1, 0.5}, Point{no_default, 1, 0.5}, Point{1, no_default, 0.5}}) {
      BOOST_TEST(std::isnan(on_particles(formula, wrong).value));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
