#include <boost/test/unit_test.hpp>
#include <placer/model.hpp>

#include "framework/filter/inference.hpp"
#include "framework/loading/registry.hpp"
#include "linear_problem.hpp"

using namespace placer;
using namespace placer::test;

namespace {

// A simulator without a density: events arrive at a rate of 0.7, and are reported with some strays.
struct Arrivals : Model {
  static constexpr About about{.name = "arrivals"};
  struct Count {
    Poisson events;
    Real sample(Real noise) const { return events.sample(noise); }
  };
  Count initial(const Step& /*step*/) const { return {Poisson(1)}; }
  Count transition(const State& /*x*/, const Step& step) const { return {Poisson(0.7 * step.dt)}; }
  Poisson observation(const State& x, const Step& /*step*/) const { return Poisson(x[0] + 0.2); }
};

// Directions that straddle the cut at pi.
struct Westward : Model {
  static constexpr About about{.name = "westward"};
  Normal initial(const Step& /*step*/) const { return {3.1, 0.3}; }
  Normal transition(const State& /*x*/, const Step& /*step*/) const { return {3.1, 0.3}; }
  WrappedNormal observation(const State& x, const Step& /*step*/) const { return {x[0], 0.4}; }
};

template <class M>
struct Bootstrapped {
  host::Inference infer(const host::Series& series, const host::InferenceSettings& settings) const {
    return host::infer(filter, series, {}, {.seed = 3}, settings);
  }
  host::Registry registry{{.bundled = std::getenv("PLACER_TEST_PLUGINS")}};
  host::Instance instance{host::Plugin(entry<M>)};
  host::Setup setup{.particles = 2000, .model = &instance};
  host::Instance proposal{registry.find(host::Kind::proposal, "bootstrap"), {}, setup};
  host::Instance resampler{registry.find(host::Kind::resampler, "systematic"), {}, setup};
  host::Filter filter{instance.component(), proposal.component(), resampler.component(), {2000}};
};

// The standard error of a share among the predictor's 2,000 pairs of draws is at most this.
const double rank_error = 0.5 / std::sqrt(2000.0);

}  // namespace

BOOST_AUTO_TEST_SUITE(predictive_ranks)

BOOST_AUTO_TEST_CASE(agree_with_kalman_and_are_missing_with_the_observation) {
  const LinearProblem problem = vector_problem(
      2, {{no_default, 1.2}, {1.9, -0.4}, {no_default, no_default}, {1.3, 0.8}, {-2, no_default}});
  const Kalman kalman(problem);
  const Rig rig(problem, {"systematic", {}, "bootstrap", {2000}});
  std::vector<host::Tensor> ranks(30);
  for (size_t seed = 0; seed < ranks.size(); ++seed) {
    ranks[seed] = infer(rig.filter, rig.series, rig.parameters, {.seed = seed}, {}).predictive_rank;
  }
  for (size_t i = 0; i < 2 * problem.steps(); ++i) {
    const size_t step = i / 2, k = i % 2;
    const double seen = problem.observations[step][k];
    BOOST_TEST(std::isnan(ranks[0].flat(i)) == std::isnan(seen));
    if (std::isnan(seen)) continue;
    const Gaussian next = problem.observe(kalman.predictive[step]);
    const double exact = normal_cdf((seen - next.mean[k]) / std::sqrt(next.covariance(k, k)));
    const SampleMean found(tabulate(ranks.size(), [&](size_t r) { return ranks[r].flat(i); }));
    BOOST_TEST(found.deviations_from(exact) < 5);
    BOOST_TEST(found.error < 0.003);
  }
}

BOOST_AUTO_TEST_CASE(are_uniform_for_counts_at_uneven_times) {
  constexpr size_t steps = 1500;
  const Bootstrapped<Arrivals> rig;
  host::Series inputs;
  for (size_t step = 0; step < steps; ++step) inputs.times.push_back(1.5 * step + step % 2);
  const host::Series series = simulate(rig.instance.component(), {}, steps, inputs, {1});
  std::vector<double> ranks = rig.infer(series, {}).predictive_rank.storage();
  std::ranges::sort(ranks);
  double distance = 0;
  for (size_t i = 0; i < steps; ++i) distance = max(distance, abs(ranks[i] - (i + 0.5) / steps));
  BOOST_TEST(distance < 1.95 / std::sqrt(steps));  // Kolmogorov's test, at 0.001
}

BOOST_AUTO_TEST_CASE(of_an_angle_are_taken_about_its_mean) {
  const host::Series series{.observations = {{4, 1}, {2.8, -3.0, 3.6, 9.0}}};
  const host::Tensor ranks = Bootstrapped<Westward>().infer(series, {}).predictive_rank;
  for (size_t step = 0; step < 4; ++step) {
    const double off = host::nearest_turn(series.observations.flat(step) - 3.1, 0);
    BOOST_CHECK_SMALL(ranks.flat(step) - normal_cdf(off / 0.5), 4 * rank_error);
  }
}

BOOST_AUTO_TEST_CASE(a_simulator_predicts_over_the_coming_interval_and_refuses_to_smooth) {
  const Bootstrapped<Arrivals> rig;
  const host::Series series{.observations = {{3, 1}, {1, 0, 4}}, .times = {10, 11, 16}};
  const host::Inference found = rig.infer(series, {.horizon = 2});
  const auto expect_count = [](const host::Moments& moments, size_t entry, double mean) {
    BOOST_CHECK_SMALL(moments.mean.flat(entry) - mean, 8 * rank_error * std::sqrt(2 * mean));
  };
  expect_count(found.predictive, 1, 0.7);
  expect_count(found.predictive_observation, 2, 3.7);
  expect_count(found.forecast, 1, 3.5);
  expect_count(found.forecast, 5, 2.1);  // beyond the data, the mean interval of 3
  BOOST_CHECK_EXCEPTION(rig.infer(series, {.smoothing_paths = 10}), host::InputError,
                        [](const std::exception& error) {
                          return std::string(error.what()).find("simulator") != std::string::npos;
                        });
}

BOOST_AUTO_TEST_SUITE_END()
