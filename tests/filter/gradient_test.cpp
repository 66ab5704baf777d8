// The gradient of whole runs against central differences at fixed random numbers.
#include <cmath>

#include "tests/filter/problem.hpp"

using namespace placer::host;
using placer::test::check_differences;
using placer::test::Problem;
using placer::test::Recipe;

namespace {

const Values plane{{"transition", Tensor{{2, 2}, {0.7, 0.2, -0.3, 0.5}}},
                   {"observation", Tensor{{2, 2}, {1, 0.5, 0, 1}}},
                   {"transition_cov", Tensor{{2, 2}, {1, 0.3, 0.3, 0.5}}},
                   {"observation_cov", Tensor{{2, 2}, {0.8, -0.2, -0.2, 1}}}};

}  // namespace

BOOST_AUTO_TEST_SUITE(whole_run_gradient)

BOOST_AUTO_TEST_CASE(with_optimal_placement_for_every_parameter) {
  for (const char* model : {"linear_gaussian", "stochastic_volatility"}) {
    for (const char* proposal : {"bootstrap", "time_varying_gaussian"}) {
      for (const std::size_t batch : {1, 9}) {
        BOOST_TEST_CONTEXT(model << ", " << proposal << ", batch " << batch) {
          check_differences({.model = model,
                             .proposal = proposal,
                             .settings = {.particles = 11, .batch = batch}});
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(with_every_threshold_objective_and_kind_of_filter) {
  for (const char* method : {"standard", "auxiliary"}) {
    for (const char* proposal : {"bootstrap", "locally_optimal"}) {
      for (const Objective objective :
           {Objective::elbo, Objective::squared_error, Objective::state_log_likelihood}) {
        for (const double threshold : {0.0, 0.8, 1.0}) {
          BOOST_TEST_CONTEXT(method << ", " << proposal << ", " << int(objective) << ", "
                                    << threshold) {
            Problem problem(
                {.proposal = proposal, .settings = {11, 9, threshold, method, objective, 0.7}});
            problem.series.observations.flat(3) = problem.series.states.flat(5) = std::nan("");
            check_differences(problem);
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(in_two_dimensions_with_missing_components) {
  for (const char* resampler : {"systematic", "soft", "none"}) {
    for (const char* proposal : {"bootstrap", "locally_optimal"}) {
      BOOST_TEST_CONTEXT(resampler << ", " << proposal) {
        Problem problem({.model_values = plane,
                         .proposal = proposal,
                         .resampler = resampler,
                         .settings = {7, 9, 0.8}});
        for (const std::size_t i : {0, 5, 8, 9}) problem.series.observations.flat(i) = std::nan("");
        check_differences(problem);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(on_a_cloud_of_many_chunks) {
  check_differences(
      {.model = "stochastic_volatility", .steps = 3, .settings = {.particles = 20011, .batch = 1}});
}

BOOST_AUTO_TEST_CASE(truncation_cuts_the_gradient_and_not_the_value) {
  Recipe recipe{.proposal = "time_varying_gaussian"};
  const Evaluation full = Problem(recipe).evaluate();
  recipe.settings.truncation = 4;
  Problem cut(recipe);
  const Evaluation truncated = cut.evaluate();
  BOOST_CHECK(truncated.log_likelihood == full.log_likelihood);

  // The proposal's offsets in the first window now get the gradient of that window alone, and
  // those in the last window lose nothing.
  cut.series.observations = {
      {4, 1},
      {cut.series.observations.storage().begin(), cut.series.observations.storage().begin() + 4}};
  cut.series.states = {};
  const Evaluation first_window = cut.evaluate();
  const std::size_t offsets = cut.model.initial_parameters().size();
  for (std::size_t t = 0; t < 8; ++t) {
    const double found = truncated.gradient.row(0)[offsets + t];
    BOOST_TEST(found == (t < 4 ? first_window : full).gradient.row(0)[offsets + t]);
  }
  BOOST_TEST(truncated.gradient.row(0)[offsets + 3] != full.gradient.row(0)[offsets + 3]);
}

BOOST_AUTO_TEST_SUITE_END()
