#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/logistic.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/uniform.hpp>

#include "tests/models/formulas.hpp"

namespace {

using namespace placer;
using namespace placer::test;

Real poisson_density(Real rate, Real /*unused*/, Real x) { return Poisson(rate).log_density(x); }
Real bernoulli_density(Real p, Real /*unused*/, Real x) { return Bernoulli(p).log_density(x); }
Real student_density(Real degrees, Real scale, Real x) {
  return StudentT(degrees, 1, scale).log_density(x);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(distributions)

BOOST_AUTO_TEST_CASE(continuous_families_agree_with_boost) {
  check_family<Normal, math::normal>(0.3, 1.7);
  check_family<LogNormal, math::lognormal>(0.3, 0.7);
  check_family<Laplace, math::laplace>(-2, 0.4);
  check_family<Logistic, math::logistic>(5, 2.5);
  check_family<Uniform, math::uniform>(-1, 3);
}

BOOST_AUTO_TEST_CASE(student_t_agrees_with_boost) {
  const Formula draw = [](Real degrees, Real scale, Real z) {
    return StudentT(degrees, 1, scale).sample(z);
  };
  for (const double degrees : {0.7, 1.0, 2.0, 4.0, 7.3, 60.0}) {
    const math::students_t reference(degrees);
    for (const double noise : {-6.0, -1.3, -0.01, 0.0, 1e-7, 0.4, 1.8, 3.5}) {
      const double t = quantile_at(reference, noise);
      check_formula(draw, {degrees, 2, noise}, 1 + 2 * t);
      check_formula(student_density, {degrees, 2, 1 + 2 * t}, log(pdf(reference, t) / 2));
    }
  }
}

BOOST_AUTO_TEST_CASE(bernoulli_has_its_probability) {
  check_formula(bernoulli_density, {0.3, 0, 1}, log(0.3), 1);
  check_formula(bernoulli_density, {0.3, 0, 0}, log(0.7), 1);
  const double threshold = quantile(math::normal(), 0.7);
  BOOST_TEST(value(Bernoulli(0.3).sample(threshold - 1e-9)) == 0);
  BOOST_TEST(value(Bernoulli(0.3).sample(threshold + 1e-9)) == 1);
  check_close(value(Bernoulli::from_logit(log(3.0)).mean()), 0.75, 1e-15);
  check_close(value(Bernoulli(0.1).deviation()), 0.3, 1e-15);
  BOOST_TEST(value(Bernoulli::from_logit(800).log_density(0)) == -800);
}

BOOST_AUTO_TEST_CASE(wrapped_normal_sums_over_all_turns) {
  for (const double deviation : {0.2, 0.69, 0.71, 2.0, 9.0}) {
    for (const double x : {-3.1, -0.1, 2.0, 3.1, 40.0}) {
      double density = 0;
      for (int turn = -40; turn <= 40; ++turn) {
        density += pdf(math::normal(3, deviation), x + 2 * std::numbers::pi * turn);
      }
      check_formula(density_of<WrappedNormal>, {3, deviation, x}, log(density));
    }
  }
  check_close(value(WrappedNormal(3, 0.5).sample(1)), 3.5 - 2 * std::numbers::pi, 1e-15);
}

BOOST_AUTO_TEST_CASE(impossible_values_give_minus_infinity) {
  for (const double x : {-1.0, 2.5, infinity, -infinity}) {
    check_impossible(poisson_density, {3, 0, x});
    check_impossible(bernoulli_density, {0.5, 0, x});
    check_impossible(density_of<Uniform>, {0, 2, x});
  }
  for (const double x : {infinity, -infinity}) {
    check_impossible(density_of<Laplace>, {0, 1, x});
    check_impossible(density_of<Logistic>, {0, 1, x});
    check_impossible(density_of<WrappedNormal>, {0, 1, x});
    check_impossible(student_density, {3, 1, x});
  }
  for (const double x : {0.0, -1.0, infinity}) check_impossible(density_of<LogNormal>, {0, 1, x});
  check_impossible(poisson_density, {0, 0, 1});
  check_impossible(poisson_density, {infinity, 0, 1});
  check_impossible(bernoulli_density, {0, 0, 1});
  check_impossible(bernoulli_density, {1, 0, 0});
}

BOOST_AUTO_TEST_CASE(joint_combines_families_and_skips_what_is_missing) {
  const Joint joint(Normal(1, 2), Poisson(9));
  const double normal = log(pdf(math::normal(1, 2), 0.5));
  const double poisson = log(pdf(math::poisson(9), 7));
  check_close(value(joint.log_density({0.5, 7})), normal + poisson, 1e-14);
  check_close(value(joint.log_density({no_default, 7})), poisson, 1e-14);
  BOOST_TEST((values(joint.mean()) == Vector<double>{1, 9}));
  BOOST_TEST((values(joint.factor().entries()) == Vector<double>{2, 0, 0, 3}));
  const State draw = Joint(Normal(1, 2), Uniform(0, 4)).sample({1.0, 0.0});
  BOOST_TEST((values(draw) == Vector<double>{3, 2}));
  static_assert(!detail::HasFactor<Joint<Normal, StudentT>>);
  static_assert(is_gaussian<Joint<Normal, Normal>> && !is_gaussian<Joint<Normal, Poisson>>);
}

BOOST_AUTO_TEST_SUITE_END()
