#include <boost/math/distributions/binomial.hpp>

#include "framework/common/covariates.hpp"
#include "tests/models/formulas.hpp"

namespace {

using namespace placer;
using namespace placer::test;

Step interval(double from, double to, const placer_covariates* covariates = nullptr) {
  return {.index = 1, .time = to, .dt = to - from, .covariates = covariates};
}

std::string refusal_of(const Formula& formula) {
  try {
    on_particles(formula, {1, 1, 0});
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

// x[0] individuals die at this rate, and x[1] counts them.
auto deaths(const State& start, Real rate, double time) {
  return gillespie(start, interval(0, time),
                   [=](const State& x) { return Reactions{{rate * x[0], {-1, 1}}}; });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dynamics)

BOOST_AUTO_TEST_CASE(noise_goes_on_with_independent_normal_numbers) {
  const auto moment = [](const std::function<Real(const State&)>& of, double expected) {
    const auto formula = [&](Real, Real, Real z) {
      Noise noise({z});
      return of(tabulate(7, [&](size_t) { return noise.normal(); }));
    };
    check_mean(draws_of(formula, 0, 0).values, expected);
  };
  for (size_t i = 0; i < 7; ++i) {
    moment([&](const State& z) { return (z[i] < -1.5).truth; }, normal_cdf(-1.5));
    moment([&](const State& z) { return square(square(z[i])); }, 3);
    for (size_t j = 0; j < i; ++j) {
      moment([&](const State& z) { return z[i] * z[j]; }, 0);
      moment([&](const State& z) { return square(z[i] * z[j]); }, 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(euler_cuts_any_interval_evenly) {
  for (const auto& [to, steps] :
       {std::pair(2.0, 0), {2.01, 1}, {3.0, 4}, {3.00000001, 4}, {3.1, 5}}) {
    const Step step = interval(2, to);
    const auto coordinate = [&](size_t k) {
      return on_particles(
                 [&](Real start, Real, Real z) {
                   return euler({start, start, start}, step, 0.25,
                                [](State& x, const Substep& now) {
                                  x = {x[0] + 1, x[1] + now.dt,
                                       x[2] + (now.time + now.dt / 2) * now.dt};
                                })
                       .resetting({0, 2})
                       .sample({z})[k];
                 },
                 {7, 0, 0})
          .value;
    };
    BOOST_TEST(coordinate(0) == steps);
    check_close(coordinate(1), 7 + to - 2, 1e-14);
    check_close(coordinate(2), (to * to - 4) / 2, 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(euler_has_the_moments_and_gradients_of_its_scheme) {
  const auto end = [](Real rate, Real sigma, Real z) {
    return square(euler({2}, interval(0, 1), 0.1, [=](State& x, const Substep& now) {
                    x[0] += -rate * x[0] * now.dt + sigma * now.brownian();
                  }).sample({z})[0]);
  };
  const Derivatives exact = on_particles(
      [](Real rate, Real sigma, Real) {
        Real second = 4;
        for (int k = 0; k < 10; ++k) second = square(1 - 0.1 * rate) * second + 0.1 * square(sigma);
        return second;
      },
      {0.8, 1.5, 0});
  const CloudResult drawn = draws_of(end, 0.8, 1.5);
  check_mean(drawn.values, exact.value);
  for (size_t j = 0; j < 2; ++j) check_mean(drawn.gradients[j], exact.gradient[j]);
}

BOOST_AUTO_TEST_CASE(branches_and_swaps_in_a_step_give_what_select_gives) {
  const auto run = [](bool branching) {
    return draws_of(
        [=](Real a, Real b, Real z) {
          const State end =
              euler({a, b}, interval(0, 1), 0.25, [=](State& x, const Substep& now) {
                std::swap(x[0], x[1]);
                const Condition up = now.brownian() > 0;
                x[0] = branching ? (up ? x[0] * b : x[0] + 1) : select(up, x[0] * b, x[0] + 1);
              }).sample({z});
          return end[0] + 10 * end[1];
        },
        0.5, 3, 1000);
  };
  BOOST_TEST(run(true).values == run(false).values);
  BOOST_TEST(run(true).gradients == run(false).gradients);
}

BOOST_AUTO_TEST_CASE(binomial_steps_carry_their_scores) {
  const auto survivors = [](Real rate, Real n, Real z) {
    return euler({n}, interval(0, 1.5), 0.2,
                 [=](State& x, const Substep& now) {
                   x[0] -= now.draw(Binomial::from_hazard(x[0], rate * now.dt));
                 })
               .sample({z})[0] -
           12;
  };
  const CloudResult drawn = draws_of(survivors, 0.6, 30);
  check_shares(drawn.values, {-5, -2, 0, 3, 6},
               [](double k) { return cdf(math::binomial(30, exp(-0.9)), k + 12); });
  check_mean(drawn.gradients[0], -1.5 * 30 * exp(-0.9));
}

BOOST_AUTO_TEST_CASE(a_step_reads_covariates_at_its_own_time) {
  const host::Covariates linear({"u"}, {0, 1, 3}, host::Tensor({3, 1}, {0, 2, 0}), false);
  const host::Covariates constant({"u"}, {0, 1, 3}, host::Tensor({3, 1}, {0, 2, 0}), true);
  const auto total = [](const Step& step, const char* name) -> Formula {
    return [=](Real, Real, Real z) {
      return euler({0}, step, 0.5,
                   [=](State& x, const Substep& now) { x[0] += now.covariate(name); })
          .sample({z})[0];
    };
  };
  check_close(on_particles(total(interval(0, 2, linear.abi()), "u"), {}).value, 0 + 1 + 2 + 1.5,
              1e-14);
  check_close(on_particles(total(interval(0, 2, constant.abi()), "u"), {}).value, 0 + 0 + 2 + 2,
              1e-14);
  BOOST_TEST(refusal_of(total(interval(2, 4, linear.abi()), "u")).find("at time 3.5") !=
             std::string::npos);
  BOOST_TEST(refusal_of(total(interval(0, 1, linear.abi()), "v")).find("has only u") !=
             std::string::npos);
}

BOOST_AUTO_TEST_CASE(gillespie_gives_the_exact_death_process) {
  const CloudResult drawn =
      draws_of([](Real rate, Real n,
                  Real z) { return deaths({n, 99}, rate, 1.5).resetting({1}).sample({z})[1] - 18; },
               0.6, 30);
  check_shares(drawn.values, {-5, -2, 0, 3, 6},
               [](double k) { return cdf(math::binomial(30, -expm1(-0.9)), k + 18); });
  check_mean(drawn.gradients[0], 1.5 * 30 * exp(-0.9));
}

BOOST_AUTO_TEST_CASE(gillespie_chooses_among_reactions) {
  const auto population = [](Real arrivals, Real rate, Real z) {
    return gillespie({0}, interval(0, 2),
                     [=](const State& x) {
                       return Reactions{
                           {0, {1000}}, {arrivals, {1}}, {rate * x[0], {-1}}, {0, {1000}}};
                     })
               .sample({z})[0] -
           6;
  };
  const Derivatives exact = on_particles(
      [](Real arrivals, Real rate, Real) { return -arrivals / rate * expm1(-2 * rate) - 6; },
      {5, 0.5, 0});
  const CloudResult drawn = draws_of(population, 5, 0.5);
  check_mean(drawn.values, exact.value);
  for (size_t j = 0; j < 2; ++j) check_mean(drawn.gradients[j], exact.gradient[j]);
  BOOST_TEST(on_particles(population, {0, 0, 1}).value == -6);
  BOOST_TEST(std::isnan(on_particles(population, {-1, 1, 1}).value));
}

BOOST_AUTO_TEST_CASE(mistakes_are_named) {
  const auto stepping = [](double to, double longest, size_t size) -> Formula {
    return [=](Real a, Real, Real z) {
      return euler({a}, interval(0, to), longest, [=](State& x, const Substep&) { x.resize(size); })
          .sample({z})[0];
    };
  };
  const std::vector<std::pair<Formula, std::string>> mistakes{
      {stepping(1, 0, 1), "make that positive"},
      {stepping(86400, 0.01, 1), "the same unit of time"},
      {stepping(1, 1, 2), "came to have 2"},
      {[](Real a, Real b, Real z) { return deaths({a}, b, 1).sample({z})[0]; },
       "changes 2 coordinates, but the state has 1"},
      {[](Real, Real, Real z) { return deaths({1e7, 0}, 1, 1).sample({z})[0]; }, "use `euler`"}};
  for (const auto& [formula, words] : mistakes) {
    const std::string message = refusal_of(formula);
    BOOST_TEST(message.find(words) != std::string::npos, message);
  }
}

BOOST_AUTO_TEST_SUITE_END()
