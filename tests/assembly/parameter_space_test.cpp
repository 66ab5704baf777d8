#include <cmath>
#include <random>

#include "framework/composition/domain_maps.hpp"
#include "framework/filter/direct.hpp"
#include "tests/assembly/support.hpp"

namespace placer::host {
namespace {

using Vector = ParameterSpace::Vector;

Assembly three_dimensional() {
  return small_assembly({"resampler.plugin=systematic", "data.simulate.transition={}",
                         "model.learn=all",
                         "model.transition_cov=[[2, 0.3, -0.4], [0.3, 0.7, 0.1], [-0.4, 0.1, 1.1]]",
                         "model.observation=[[1, 0, 0.5], [0, 1, 0]]",
                         "model.observation_cov=[[0.3, 0.1], [0.1, 0.2]]"});
}

Assembly volatility() {
  return small_assembly({"data.simulate.transition={}", "model.plugin=stochastic_volatility",
                         "model.learn=all", "model.phi=0.93", "model.sigma_x=0.3"});
}

ExactLikelihood exact_at(const Assembly& run, const Vector& parameters) {
  return exact_likelihood(run.model.component(), parameters, run.parts.training[0], true).value();
}

Vector moved_point(const ParameterSpace& space) {
  Vector point = space.initial_point();
  for (std::size_t i = 0; i < point.size(); ++i) point[i] += 0.05 * std::sin(1.0 + i);
  return point;
}

constexpr double difference_step = 1e-5;

template <class Function>
double central_difference(const Function& function) {
  return (function(difference_step) - function(-difference_step)) / (2 * difference_step);
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_initial_point_gives_exactly_the_written_values) {
  const ParameterSpace scalar = volatility().space;
  const Vector values = scalar.user_values(scalar.initial_point());
  BOOST_CHECK(scalar.find("model.phi")->slice(values) == (Tensor{{}, {0.93}}));
  BOOST_CHECK(scalar.find("model.sigma_x")->slice(values) == (Tensor{{}, {0.3}}));
  const ParameterSpace space = three_dimensional().space;
  BOOST_CHECK(
      space.find("model.observation_cov")->slice(space.user_values(space.initial_point())) ==
      (Tensor{{2, 2}, {0.3, 0.1, 0.1, 0.2}}));
}

BOOST_AUTO_TEST_CASE(the_maps_are_continuous_at_the_initial_point) {
  for (const Assembly& run : {three_dimensional(), volatility()}) {
    Vector point = run.space.initial_point();
    const Vector before = run.space.user_values(point);
    for (double& coordinate : point) coordinate += 1e-13;
    const Vector after = run.space.user_values(point);
    for (std::size_t i = 0; i < before.size(); ++i) BOOST_CHECK_SMALL(after[i] - before[i], 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(shapes_are_the_users) {
  const ParameterSpace space =
      small_assembly({"model.observation=[[2]]", "model.initial_mean=[1]"}).space;
  BOOST_TEST(space.find("model.transition")->shape.empty());
  BOOST_TEST(space.find("model.observation_cov")->shape.empty());
  BOOST_TEST(space.find("model.observation")->shape == (std::vector<std::size_t>{1, 1}));
  BOOST_TEST(space.find("model.initial_mean")->shape == (std::vector<std::size_t>{1}));
  BOOST_TEST(three_dimensional().space.find("model.transition")->shape ==
             (std::vector<std::size_t>{3, 3}));
}

BOOST_AUTO_TEST_CASE(the_gradient_at_a_point_agrees_with_differences) {
  for (const Assembly& run : {three_dimensional(), volatility()}) {
    const Vector point = moved_point(run.space);
    const Vector gradient =
        run.space.point_gradient(point, exact_at(run, run.space.plugin_parameters(point)).gradient);
    for (std::size_t i = 0; i < point.size(); ++i) {
      const double expected = central_difference([&](double step) {
        Vector near = point;
        near[i] += step;
        return exact_at(run, run.space.plugin_parameters(near)).log_likelihood;
      });
      BOOST_CHECK_SMALL(gradient[i] - expected, 1e-5 * (1 + std::abs(expected)));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_users_gradient_agrees_with_differences) {
  const Assembly run = three_dimensional();
  const ParameterSpace& space = run.space;
  const Vector point = moved_point(space);
  const Vector values = space.user_values(point);
  const Vector gradient =
      space.user_gradient(point, exact_at(run, space.plugin_parameters(point)).gradient);
  for (const Parameter& parameter : space.parameters()) {
    for (std::size_t i = 0; i < parameter.count; ++i) {
      const double difference = central_difference([&](double step) {
        Vector near = values;
        parameter.assign(near, i, values[parameter.offset + i] + step);
        return exact_at(run, space.plugin_parameters_from_values(near)).log_likelihood;
      });
      // Off a covariance's diagonal, two entries moved.
      const bool paired =
          parameter.setting->domain == PLACER_COVARIANCE && i % (parameter.shape[0] + 1) != 0;
      BOOST_CHECK_SMALL(gradient[parameter.offset + i] * (paired ? 2 : 1) - difference,
                        1e-5 * (1 + std::abs(difference)));
    }
  }
}

BOOST_AUTO_TEST_CASE(no_step_leaves_a_domain) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (const Assembly& run : {three_dimensional(), volatility()}) {
    for (const double size : {10.0, 40.0, 1e3, 1e300, HUGE_VAL}) {
      for (int trial = 0; trial < 50; ++trial) {
        Vector point = run.space.initial_point();
        for (double& coordinate : point) coordinate += size * normal(random);
        const Vector values = run.space.user_values(point);
        for (const Parameter& parameter : run.space.parameters()) {
          const auto objection =
              parameter_objection(*parameter.setting, parameter.slice(values).storage(), true);
          BOOST_REQUIRE_MESSAGE(!objection, parameter.name << ' ' << objection.value_or(""));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(every_kind_of_interval_is_mapped_and_inverted) {
  for (const IntervalMap map :
       {IntervalMap{-HUGE_VAL, HUGE_VAL}, {1, HUGE_VAL}, {-HUGE_VAL, -2}, {0, 1}, {1000, 1001}}) {
    for (const double free : {-2.0, 0.0, 0.7}) {
      BOOST_CHECK_SMALL(map.inverse(map.value(free)) - free, 1e-10);
      BOOST_CHECK_SMALL(
          map.slope(free) - central_difference([&](double step) { return map.value(free + step); }),
          1e-7);
    }
    for (const double end : {-map.reach(), map.reach()}) {
      BOOST_CHECK(map.lower < map.value(end) && map.value(end) < map.upper && map.slope(end) > 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_start_beyond_the_usual_reach_is_kept) {
  const ParameterSpace space =
      small_assembly({"model.observation_cov=1e-120", "model.learn=observation_cov"}).space;
  Vector point = space.initial_point();
  space.confine(point);
  BOOST_TEST(point == space.initial_point());
}

}  // namespace placer::host
