#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/special_functions/beta.hpp>

#include "tests/models/formulas.hpp"

namespace {

using namespace placer;
using namespace placer::test;

Real draw_poisson(Real rate, Real /*unused*/, Real z) { return Poisson(rate).sample(z); }
Real poisson_mass(Real rate, Real /*unused*/, Real k) { return Poisson(rate).log_density(k); }
Real draw_binomial(Real p, Real n, Real z) { return Binomial(n, p).sample(z); }
Real binomial_mass(Real p, Real n, Real k) { return Binomial(n, p).log_density(k); }
template <class D>
Real draw_of(Real a, Real b, Real z) {
  return D(a, b).sample(z);
}
Real draw_beta_binomial(Real a, Real b, Real z) { return BetaBinomial(12, a, b).sample(z); }
Real beta_binomial_mass(Real a, Real b, Real k) { return BetaBinomial(12, a, b).log_density(k); }
Real draw_rounded(Real a, Real b, Real z) { return DiscretisedNormal(a, b, 0).sample(z); }
Real rounded_mass(Real a, Real b, Real k) { return DiscretisedNormal(a, b, 0).log_density(k); }
Real draw_category(Real a, Real b, Real z) { return Categorical({a, 0, b, 1, 0}).sample(z); }
Real category_mass(Real a, Real b, Real k) { return Categorical({a, 0, b, 1, 0}).log_density(k); }
auto inflated(Real zeros, Real rate) {
  return mixture({zeros, 1 - zeros}, Poisson(0), NegativeBinomial(rate, 3));
}
Real draw_inflated(Real a, Real b, Real z) { return inflated(a, b).sample(z); }
Real inflated_mass(Real a, Real b, Real k) { return inflated(a, b).log_density(k); }

// Noise just to either side of each jump of the quantile is the hardest there is.
template <class Reference>
void check_quantiles(const Formula& draw, double a, double b, const Reference& reference) {
  BOOST_TEST_INFO_SCOPE("with " << a << ", " << b);
  std::vector<double> noises, expected;
  const double stride = max(1, floor(standard_deviation(reference) / 8));
  const double first = max(0, floor(mean(reference) - 9 * standard_deviation(reference)));
  for (int i = 0; i < 300; ++i) {
    const double k = first + i * stride;
    if (k >= support(reference).second) break;
    const double below = cdf(reference, k), above = cdf(complement(reference, k));
    if (min(below, above) < 1e-20) continue;
    const double z = (below < above ? 1 : -1) * quantile(math::normal(), min(below, above));
    noises.insert(noises.end(), {z - 1e-6, z + 1e-6});
    expected.insert(expected.end(), {k, k + 1});
  }
  BOOST_REQUIRE(!noises.empty());
  const size_t count = noises.size();
  const auto formula = [&](const State& x) { return draw(x[0], x[1], x[2]); };
  BOOST_TEST(
      on_cloud(formula, {std::vector(count, a), std::vector(count, b), noises}).values == expected,
      boost::test_tools::per_element());
}

// The draws follow the probabilities, which sum to 1, and each draw's score is the gradient of its
// log-probability.
void check_sampler(const Formula& draw, const Formula& mass, double a, double b, int top,
                   size_t learnable = 2) {
  BOOST_TEST_INFO_SCOPE("with " << a << ", " << b);
  std::vector<double> counts, masses;
  for (int k = 0; k <= top; ++k) {
    counts.push_back(k);
    masses.push_back(exp(value(mass(a, b, k))));
  }
  const Vector<double> below = cumulative_sum(masses);
  check_close(below.back(), 1, 1e-12);
  std::erase_if(counts, [&](double k) { return below[static_cast<size_t>(k)] > 0.995; });
  const CloudResult drawn = draws_of(draw, a, b);
  check_shares(drawn.values, counts, [&](double k) { return below[static_cast<size_t>(k)]; });
  for (size_t j = 0; j < learnable; ++j) {
    double slope_of_mean = 0;
    for (int k = 0; k <= top; ++k) {
      if (masses[k] == 0) continue;
      slope_of_mean += k * masses[k] * on_particles(mass, {a, b, 1.0 * k}).gradient[j];
    }
    check_mean(drawn.gradients[j], slope_of_mean);
  }
}

void check_score(const Formula& draw, const Formula& mass, double a, double b) {
  for (const double z : {-2.5, -0.3, 0.8, 3.0}) {
    const double k = on_particles(draw, {a, b, z}).value;
    const Point score = on_particles(draw, {a, b, z}, true).gradient;
    const Point expected = on_particles(mass, {a, b, k}).gradient;
    for (size_t j = 0; j < 2; ++j) check_close(score[j], expected[j], 1e-9);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(counts)

BOOST_AUTO_TEST_CASE(poisson_draws_are_the_exact_quantiles) {
  for (const double rate : {1e-12, 1e-3, 0.8, 12.0, 19.99, 20.0, 33.3, 900.0, 9e4, 3e6, 1e8}) {
    check_quantiles(draw_poisson, rate, 0, math::poisson(rate));
  }
}

BOOST_AUTO_TEST_CASE(binomial_draws_are_the_exact_quantiles) {
  for (const double n : {1.0, 2.0, 17.0, 40.0, 41.0, 60.0, 150.0, 763.0, 1e5, 1e8}) {
    for (const double p : {1e-12, 1e-7, 0.003, 0.03, 0.14, 0.35, 0.5, 0.62, 0.999}) {
      check_quantiles(draw_binomial, p, n, math::binomial(n, p));
    }
  }
}

BOOST_AUTO_TEST_CASE(probabilities_agree_with_boost) {
  for (const double z : {-4.0, -0.5, 1.0, 7.5}) {
    for (const double rate : {1e-12, 0.8, 12.0, 900.0, 3e6, 1e8}) {
      const double k = value(draw_poisson(rate, 0, z));
      check_formula(poisson_mass, {rate, 0, k}, log(pdf(math::poisson(rate), k)), rate < 1e3);
      for (const double size : {0.05, 1.0, 10.0, 1e4}) {
        const math::negative_binomial_distribution<long double> reference(
            size, size / (static_cast<long double>(size) + rate));
        if (rate < 1e-6 && k > 0) continue;  // Boost's p is too near 1
        check_formula(density_of<NegativeBinomial>, {rate, size, k},
                      static_cast<double>(log(pdf(reference, k))), rate < 1e3 ? 2 : 0);
      }
    }
    for (const double n : {1.0, 17.0, 763.0, 1e8}) {
      for (const double p : {1e-12, 0.03, 0.5, 0.9}) {
        const double k = value(draw_binomial(p, n, z));
        const math::binomial_distribution<long double> reference(n, p);
        check_formula(binomial_mass, {p, n, k}, static_cast<double>(log(pdf(reference, k))),
                      n < 1e3 && p > 1e-6);
      }
    }
  }
  for (const unsigned k : {0, 1, 7, 12}) {
    for (const auto& [a, b] : {std::pair(0.02, 0.3), {2.0, 5.5}, {40.0, 90.0}}) {
      const double mass = math::binomial_coefficient<double>(12, k) *
                          math::beta(a + k, b + 12 - k) / math::beta(a, b);
      check_formula(beta_binomial_mass, {a, b, 1.0 * k}, log(mass), 2);
    }
  }
}

BOOST_AUTO_TEST_CASE(limits_are_the_simpler_families) {
  const double poisson = log(pdf(math::poisson(3.5), 5));
  check_close(value(NegativeBinomial(3.5, infinity).log_density(5)), poisson, 1e-13);
  check_close(value(NegativeBinomial(3.5, 1e14).log_density(5)), poisson, 1e-13);
  check_close(value(BetaBinomial(12, 1e14, 3e14).log_density(5)),
              log(pdf(math::binomial(12, 0.25), 5)), 1e-12);
  check_close(value(BetaBinomial(1e8, 1, 1).log_density(12345)), -log1p(1e8), 1e-13);
  check_close(value(NegativeBinomial(1e-12, 2).log_density(1)), log(1e-12) - 1.5e-12, 1e-14);
  check_close(value(Binomial::from_hazard(3, 100).log_density(2)), log(3.0) - 100, 1e-14);
  check_close(value(Binomial::from_logit(3, -100).log_density(1)), log(3.0) - 100, 1e-14);
  BOOST_TEST(value(Poisson::from_log_rate(-2000).log_density(1)) == -2000);
  BOOST_TEST(value(Categorical::from_logits({0, -2000}).log_density(1)) == -2000);
}

BOOST_AUTO_TEST_CASE(certain_counts_have_finite_gradients) {
  struct Certain {
    Formula draw, mass;
    double a, b, count, slope;
  };
  for (const Certain& c :
       std::vector<Certain>{{draw_poisson, poisson_mass, 0, 0, 0, -1},
                            {draw_binomial, binomial_mass, 0, 1e8, 0, -1e8},
                            {draw_binomial, binomial_mass, 1, 50, 50, 50},
                            {draw_binomial, binomial_mass, 0.3, 0, 0, 0},
                            {draw_of<NegativeBinomial>, density_of<NegativeBinomial>, 0, 2, 0, -1},
                            {draw_rounded, rounded_mass, 4.2, 0, 4, 0}}) {
    for (const double z : {-9.0, 0.0, 9.0}) {
      BOOST_TEST(on_particles(c.draw, {c.a, c.b, z}).value == c.count);
      check_close(on_particles(c.draw, {c.a, c.b, z}, true).gradient[0], c.slope, 1e-14);
    }
    check_close(on_particles(c.mass, {c.a, c.b, c.count}).value, 0, 1e-14);
    check_close(on_particles(c.mass, {c.a, c.b, c.count}).gradient[0], c.slope, 1e-14);
    check_impossible(c.mass, {c.a, c.b, c.count + 1});
  }
}

BOOST_AUTO_TEST_CASE(samplers_follow_their_probabilities) {
  check_sampler(draw_poisson, poisson_mass, 4.5, 0, 60, 1);
  check_sampler(draw_binomial, binomial_mass, 0.7, 90, 90, 1);
  check_sampler(draw_of<NegativeBinomial>, density_of<NegativeBinomial>, 6, 2.5, 200);
  check_sampler(draw_of<NegativeBinomial>, density_of<NegativeBinomial>, 1, 0.1, 500);
  check_sampler(draw_of<NegativeBinomial>, density_of<NegativeBinomial>, 3, 1e9, 50, 1);
  check_sampler(draw_beta_binomial, beta_binomial_mass, 2, 5.5, 12);
  check_sampler(draw_beta_binomial, beta_binomial_mass, 0.02, 0.03, 12);
  check_sampler(draw_rounded, rounded_mass, 1.2, 2.5, 40);
  check_sampler(draw_category, category_mass, 0.5, 2, 4);
  check_sampler(draw_inflated, inflated_mass, 0.3, 5, 150);
}

BOOST_AUTO_TEST_CASE(a_draw_adds_the_gradient_of_its_log_probability) {
  check_score(draw_poisson, poisson_mass, 4.5, 0);
  check_score(draw_binomial, binomial_mass, 0.7, 90);
  check_score(draw_of<NegativeBinomial>, density_of<NegativeBinomial>, 6, 2.5);
  check_score(draw_beta_binomial, beta_binomial_mass, 2, 5.5);
  check_score(draw_rounded, rounded_mass, 1.2, 2.5);
  check_score(draw_category, category_mass, 0.5, 2);
}

BOOST_AUTO_TEST_CASE(moments_are_those_of_the_probabilities) {
  const auto check = [](const auto& law) {
    double first = 0, second = 0;
    for (int k = 0; k < 300; ++k) {
      first += k * exp(value(law.log_density(k)));
      second += k * k * exp(value(law.log_density(k)));
    }
    check_close(value(law.mean()), first, 1e-12);
    check_close(value(law.deviation()), sqrt(second - first * first), 1e-11);
  };
  check(Binomial(40, 0.3));
  check(NegativeBinomial(6, 2.5));
  check(BetaBinomial(12, 2, 5.5));
  check(Categorical({1, 0, 3, 2}));
}

BOOST_AUTO_TEST_CASE(a_discretised_normal_is_accurate_in_the_tails_and_when_wide) {
  for (const auto& [mean, sd, k] : std::vector<Point>{{3.3, 0.8, 4},
                                                      {3.3, 0.8, 25},
                                                      {300, 10, 1},
                                                      {50, 35, 60},
                                                      {50, 25, 60},
                                                      {1e8, 1e6, 1.02e8}}) {
    const math::normal_distribution<long double> normal(0, sd);
    const long double distance = abs(k - mean);
    const long double mass = cdf(normal, 0.5 - distance) - cdf(normal, -0.5 - distance);
    check_formula(rounded_mass, {mean, sd, k}, static_cast<double>(log(mass)), 2);
  }
  check_formula(rounded_mass, {3.3, 2, 0}, log(cdf(math::normal(3.3, 2), 0.5)), 2);
  // Mills's ratio is 1 / z there.
  check_close(value(DiscretisedNormal(0, 1).log_density(-1e5)),
              normal_log_density(1e5 - 0.5, 0.0, 1.0) - log(1e5 - 0.5), 1e-14);
}

BOOST_AUTO_TEST_CASE(impossible_counts_and_wrong_arguments) {
  const std::vector<std::pair<Formula, Formula>> families{
      {draw_poisson, poisson_mass},
      {draw_binomial, binomial_mass},
      {draw_of<NegativeBinomial>, density_of<NegativeBinomial>},
      {draw_beta_binomial, beta_binomial_mass},
      {draw_category, category_mass},
      {draw_inflated, inflated_mass}};
  for (const auto& [draw, mass] : families) {
    for (const double k : {-1.0, 2.5, infinity, -infinity}) check_impossible(mass, {0.5, 5, k});
    for (const double wrong : {-0.1, no_default}) {
      BOOST_TEST(std::isnan(on_particles(draw, {wrong, 5, 0.3}).value));
      BOOST_TEST(std::isnan(on_particles(mass, {wrong, 5, 0}).value));
    }
  }
  for (const Point& wrong :
       std::vector<Point>{{1.1, 5, 0}, {0.5, 2.5, 0}, {0.5, -1, 0}, {0.5, infinity, 0}}) {
    BOOST_TEST(std::isnan(on_particles(draw_binomial, wrong).value));
    BOOST_TEST(std::isnan(on_particles(binomial_mass, wrong).value));
  }
  BOOST_TEST(std::isnan(value(Bernoulli(1.1).sample(0))));
  BOOST_TEST(std::isnan(value(pick(0.5, {1, 2}))));
}

BOOST_AUTO_TEST_CASE(competing_exits_are_multinomial) {
  const double leaving = -expm1(-0.5 * 1.6);
  const std::array<double, 3> chances{leaving * 0.4 / 1.6, 0, leaving * 1.2 / 1.6};
  const auto exits = [](Real a, Real b) { return EulerMultinomial(30, {a, 0, b}, 0.5); };
  const double mass = pdf(math::binomial(30, chances[0]), 4) *
                      pdf(math::binomial(26, chances[2] / (1 - chances[0])), 11);
  check_formula([&](Real a, Real b, Real k) { return exits(a, b).log_density({4, 0, k}); },
                {0.4, 1.2, 11}, log(mass), 2);
  check_close(value(exits(0.4, 1.2).log_density({no_default, no_default, 11})),
              log(pdf(math::binomial(30, chances[2]), 11)), 1e-13);
  for (const State& counts : {State{4, 1, 11}, State{20, 0, 11}, State{-1, 0, 1}}) {
    BOOST_TEST(value(exits(0.4, 1.2).log_density(counts)) == -infinity);
  }

  // E[k_0 k_2] = n (n - 1) p_0 p_2 tests the dependence too.
  const auto product = [&](Real a, Real b, Real z) {
    const State counts = Noise({z}).draw(exits(a, b));
    return counts[0] * counts[2] + 1000 * counts[1];
  };
  const auto expected = [&](Real a, Real b, Real /*unused*/) {
    const State mean = exits(a, b).mean();
    return mean[0] * mean[2] * (29.0 / 30);
  };
  const CloudResult drawn = draws_of(product, 0.4, 1.2, 200000);
  check_mean(drawn.values, 30 * 29 * chances[0] * chances[2]);
  for (size_t j = 0; j < 2; ++j) {
    check_mean(drawn.gradients[j], on_particles(expected, {0.4, 1.2, 0}).gradient[j]);
  }
  const Derivatives none = on_particles(product, {0, 0, 3}, true);
  BOOST_TEST((none.gradient == Point{-15, -15, 0}));
  BOOST_TEST(on_particles(product, {0, 0, 3}).value == 0);
}

BOOST_AUTO_TEST_CASE(a_multinomial_gives_out_all_its_trials) {
  const Multinomial law(1e8, {1, 1e-12, 3, 0});
  const Vector<double> counts = values(law.sample({0.3, 4.0, -1.0, 9.0}));
  BOOST_TEST(counts[0] == value(Binomial(1e8, 1 / (4 + 1e-12)).sample(0.3)));
  BOOST_TEST((counts[1] == 0 && counts[3] == 0 && sum(counts) == 1e8));
  check_close(value(Multinomial(5, {1, 2, 1}).log_density({2, 2, 1})), log(30.0 / 256), 1e-14);
  BOOST_TEST(value(Multinomial(5, {1, 2, 1}).log_density({2, 1, 1})) == -infinity);
}

BOOST_AUTO_TEST_SUITE_END()
