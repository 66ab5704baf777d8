#include <boost/test/unit_test.hpp>

#include "framework/common/error.hpp"
#include "linear_problem.hpp"

using namespace placer;
using namespace placer::test;

namespace {

constexpr double missing = no_default;

// The mean of the likelihood estimate over the exact likelihood.
SampleMean likelihood_ratio(const LinearProblem& problem, const Choice& choice) {
  const double exact = Kalman(problem).log_likelihood;
  const std::vector<double> logs = Rig(problem, choice).evaluate(false).log_likelihood;
  return SampleMean(tabulate(logs.size(), [&](size_t f) { return exp(logs[f] - exact); }));
}

void expect_unbiased(const LinearProblem& problem, const Choice& choice) {
  // The marginal step is the mixture that equally weighted copies are drawn from.
  if (choice.settings.method == "marginal" &&
      (choice.resampler == "none" || choice.resampler == "soft")) {
    BOOST_CHECK_THROW(Rig(problem, choice), host::InputError);
    return;
  }
  const SampleMean ratio = likelihood_ratio(problem, choice);
  BOOST_TEST(ratio.deviations_from(1) < 4.5, choice << ": " << ratio.mean << " +- " << ratio.error);
  BOOST_TEST(ratio.error < 0.05, choice << ": +- " << ratio.error);
}

// Few particles, since a bias is largest there. Of 1,000 right estimates, all are within 4.5
// standard errors with probability 0.99.
void expect_all_unbiased(const LinearProblem& problem, size_t batch) {
  const std::vector<std::string> resamplers = unbiased_resamplers();
  BOOST_TEST(resamplers.size() >= 8U);
  for (const std::string& resampler : resamplers) {
    for (const char* proposal :
         {"bootstrap", "locally_optimal", "time_varying_gaussian", "neural"}) {
      for (const char* method : {"standard", "marginal", "auxiliary"}) {
        for (const double threshold : {0.0, 0.5, 1.0}) {
          expect_unbiased(problem, {resampler, {}, proposal, {4, batch, threshold, method}});
        }
      }
    }
  }
}

// The root mean square error of the log-likelihood estimate.
double log_likelihood_error(const LinearProblem& problem, const Choice& choice, double exact) {
  const std::vector<double> logs = Rig(problem, choice).evaluate(false).log_likelihood;
  return sqrt(
      SampleMean(tabulate(logs.size(), [&](size_t f) { return square(logs[f] - exact); })).mean);
}

const Vector<double> six_steps{1.1, 2.0, 0.9, -0.8, -1.5, 0.4};

}  // namespace

BOOST_AUTO_TEST_SUITE(likelihood)

BOOST_AUTO_TEST_CASE(the_two_kalman_filters_agree) {
  const LinearProblem problem = vector_problem(3, {{missing, missing}, {1, missing}, {0.4, -1}});
  BOOST_TEST(abs(Kalman(problem).log_likelihood - Rig(problem, {}).exact().log_likelihood) < 1e-12);
}

BOOST_AUTO_TEST_CASE(is_unbiased_on_a_short_series) {
  expect_all_unbiased(scalar_problem({1.1, 2.0, 0.9, -0.3}), 4000);
}

BOOST_AUTO_TEST_CASE(is_unbiased_on_one_observation) {
  expect_all_unbiased(scalar_problem({1.1}), 1000);
}

BOOST_AUTO_TEST_CASE(is_unbiased_with_wholly_missing_observations) {
  expect_all_unbiased(scalar_problem({missing, 1.4, missing, 0.9, missing}), 2000);
}

BOOST_AUTO_TEST_CASE(is_unbiased_with_partly_missing_observations) {
  expect_all_unbiased(
      vector_problem(2, {{missing, 1.2}, {0.9, -0.4}, {missing, missing}, {1.3, missing}}), 2000);
}

// A cloud that shrinks overrates an expected observation and underrates a surprise. Here all are
// expected, so that the two do not cancel.
BOOST_AUTO_TEST_CASE(the_same_test_sees_a_biased_resampler) {
  const Choice choice{"optimal_transport", {{"epsilon", 5}}, "bootstrap", {4, 4000}};
  BOOST_TEST(likelihood_ratio(scalar_problem({0.3, 0.2, 0.2, 0.1}), choice).deviations_from(1) >
             4.5);
}

// With 16 times the particles the error should fall to a quarter. The ratio of two errors from 64
// filters each is known to 13%, so a half is far from chance.
BOOST_AUTO_TEST_CASE(approaches_kalman_as_the_cloud_grows) {
  const LinearProblem problem = scalar_problem(six_steps);
  const double exact = Kalman(problem).log_likelihood;
  std::vector<Choice> choices{{"malik_pitt"},
                              {"optimal_placement"},
                              {"multivariate_placement"},
                              {"kernel_mixture", {{"bandwidth", 0.05}}},
                              {"diffusion", {{"steps", 4}}},
                              {"diffusion", {{"steps", 4}, {"stochastic", true}}},
                              {"optimal_transport", {{"epsilon", 0.02}}}};
  for (const std::string& name : unbiased_resamplers()) choices.push_back({name});
  for (Choice& choice : choices) {
    choice.settings = {16, 64};
    const double coarse = log_likelihood_error(problem, choice, exact);
    choice.settings.particles = 256;
    const double fine = log_likelihood_error(problem, choice, exact);
    BOOST_TEST(fine < coarse / 2, choice << ": from " << coarse << " to " << fine);
  }
}

// Noise added before the transition is noise in the transition.
BOOST_AUTO_TEST_CASE(kernel_mixture_is_unbiased_for_a_noisier_model) {
  const LinearProblem problem = scalar_problem(six_steps);
  LinearProblem noisier = problem;
  noisier.transition_cov(0, 0) += square(0.6 * problem.transition(0, 0));
  const SampleMean ratio =
      likelihood_ratio(problem, {"kernel_mixture", {{"bandwidth", 0.6}}, "bootstrap", {50, 4000}});
  BOOST_TEST(ratio.deviations_from(
                 exp(Kalman(noisier).log_likelihood - Kalman(problem).log_likelihood)) < 4);
  BOOST_TEST(ratio.deviations_from(1) > 4);
}

// Between N(0, p) and N(m, f), the entropic plan's covariance c solves c^2 + c epsilon p / 2 = p f,
// and the new cloud has the variance c^2 / p in the place of f.
BOOST_AUTO_TEST_CASE(optimal_transport_approaches_a_kalman_filter_that_shrinks) {
  constexpr double epsilon = 0.5;
  const LinearProblem problem = scalar_problem({0.6, 3.5});
  const Kalman kalman(problem);
  const double p = kalman.predictive[0].covariance(0, 0);
  const double f = kalman.filtering[0].covariance(0, 0);
  const double c = sqrt(square(epsilon * p / 4) + p * f) - epsilon * p / 4;
  LinearProblem shrunk = problem;
  shrunk.transition_cov(0, 0) -= square(problem.transition(0, 0)) * (f - c * c / p);
  const SampleMean ratio =
      likelihood_ratio(problem, {"optimal_transport", {}, "bootstrap", {256, 400}});
  BOOST_TEST(ratio.deviations_from(exp(Kalman(shrunk).log_likelihood - kalman.log_likelihood)) < 4);
  BOOST_TEST(ratio.deviations_from(1) > 4);
}

BOOST_AUTO_TEST_SUITE_END()
