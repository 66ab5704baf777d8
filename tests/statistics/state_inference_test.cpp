#include <boost/test/unit_test.hpp>

#include "framework/filter/inference.hpp"
#include "linear_problem.hpp"

using namespace placer;
using namespace placer::test;
using host::Inference;

namespace {

constexpr double unseen = no_default;
constexpr size_t repeats = 40;

std::vector<Inference> repeat_inference(const LinearProblem& problem, const Choice& choice,
                                        const host::InferenceSettings& settings) {
  const Rig rig(problem, choice);
  std::vector<Inference> runs(repeats);
  for (size_t seed = 0; seed < repeats; ++seed) {
    runs[seed] = host::infer(rig.filter, rig.series, rig.parameters, {.seed = seed}, settings);
  }
  return runs;
}

// With 39 degrees of freedom, 1,000 right estimates are all within 5 standard errors with
// probability 0.99.
void expect_moments(const std::vector<Inference>& runs, host::Moments Inference::* part,
                    const std::vector<Gaussian>& exact) {
  const size_t width = exact[0].mean.size();
  BOOST_TEST_REQUIRE((runs[0].*part).mean.size() == exact.size() * width);
  for (size_t i = 0; i < exact.size() * width; ++i) {
    const SampleMean mean(
        tabulate(repeats, [&](size_t r) { return (runs[r].*part).mean.flat(i); }));
    const SampleMean variance(
        tabulate(repeats, [&](size_t r) { return (runs[r].*part).variance.flat(i); }));
    const size_t k = i % width;
    BOOST_TEST_CONTEXT("row " << i / width << ", component " << k) {
      BOOST_TEST(mean.deviations_from(exact[i / width].mean[k]) < 5);
      BOOST_TEST(variance.deviations_from(exact[i / width].covariance(k, k)) < 5);
      BOOST_TEST(mean.error < 0.04);
    }
  }
}

std::vector<Gaussian> observed(const LinearProblem& problem, std::vector<Gaussian> states) {
  for (Gaussian& state : states) state = problem.observe(state);
  return states;
}

void expect_smoothing(const LinearProblem& problem, const Choice& choice) {
  BOOST_TEST_CONTEXT(choice) {
    expect_moments(repeat_inference(problem, choice, {.quantiles = {}, .smoothing_paths = 200}),
                   &Inference::smoothing, Kalman(problem).smoothing);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(state_inference)

BOOST_AUTO_TEST_CASE(filtering_and_prediction_agree_with_kalman) {
  constexpr size_t horizon = 3;
  const LinearProblem problem =
      vector_problem(2, {{unseen, 1.2}, {1.9, -0.4}, {unseen, unseen}, {1.3, 0.8}});
  const Kalman kalman(problem);
  std::vector<Gaussian> forecast;
  for (Gaussian state : kalman.filtering) {
    for (size_t k = 0; k < horizon; ++k) forecast.push_back(state = problem.predict(state));
  }
  for (const Choice& choice :
       std::vector<Choice>{{"systematic", {}, "bootstrap", {1000}},
                           {"soft", {}, "locally_optimal", {1000, 1, 0.5}},
                           {"stratified", {}, "bootstrap", {1000, 1, 1, "auxiliary"}},
                           {"stop_gradient", {}, "locally_optimal", {300, 1, 1, "marginal"}}}) {
    BOOST_TEST_CONTEXT(choice) {
      const auto runs = repeat_inference(problem, choice, {.quantiles = {}, .horizon = horizon});
      expect_moments(runs, &Inference::filtering, kalman.filtering);
      expect_moments(runs, &Inference::predictive, kalman.predictive);
      expect_moments(runs, &Inference::predictive_observation,
                     observed(problem, kalman.predictive));
      expect_moments(runs, &Inference::forecast, forecast);
      expect_moments(runs, &Inference::forecast_observation, observed(problem, forecast));
    }
  }
}

BOOST_AUTO_TEST_CASE(smoothing_agrees_with_rauch_tung_striebel) {
  const LinearProblem problem = scalar_problem({unseen, 2.0, 0.9, unseen, -1.5});
  expect_smoothing(problem, {"systematic", {}, "bootstrap", {500}});
  expect_smoothing(problem, {"soft", {}, "locally_optimal", {500, 1, 0.5}});
  expect_smoothing(problem, {"multinomial", {}, "bootstrap", {500, 1, 1, "auxiliary"}});
  expect_smoothing(scalar_problem({1.1}), {"systematic", {}, "bootstrap", {500}});
}

BOOST_AUTO_TEST_CASE(smoothing_needs_no_ancestors) {
  const LinearProblem problem = scalar_problem({1.1, 2.0, unseen, -0.5});
  for (const char* resampler : {"optimal_placement", "malik_pitt", "diffusion"}) {
    expect_smoothing(problem, {resampler, {}, "bootstrap", {300}});
  }
}

BOOST_AUTO_TEST_CASE(smoothing_works_with_more_dimensions_than_steps) {
  const LinearProblem problem = vector_problem(5, {{1.5, 1.2}, {unseen, -1}, {2, 0.3}});
  expect_smoothing(problem, {"systematic", {}, "bootstrap", {1000}});
  expect_smoothing(problem, {"diffusion", {{"steps", 2}}, "locally_optimal", {400}});
}

BOOST_AUTO_TEST_SUITE_END()
