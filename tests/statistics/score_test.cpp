#include <boost/test/unit_test.hpp>

#include "framework/services/random.hpp"
#include "linear_problem.hpp"

using namespace placer;
using namespace placer::test;

namespace {

const Vector<double> five_steps{1.1, 2.0, 0.9, no_default, -0.8};

// The largest distance of the mean gradient from the score, in standard errors. Weighting each
// filter by its likelihood estimate gives the gradient of that estimate, not of its logarithm.
double score_deviations(const Rig& rig, const host::ExactLikelihood& exact, bool weighted) {
  const host::Evaluation evaluation = rig.evaluate(true);
  double largest = 0;
  for (size_t p = 0; p < exact.gradient.size(); ++p) {
    const SampleMean error(tabulate(evaluation.log_likelihood.size(), [&](size_t f) {
      const double weight = weighted ? exp(evaluation.log_likelihood[f] - exact.log_likelihood) : 1;
      return weight * (evaluation.gradient.row(f)[p] - exact.gradient[p]);
    }));
    BOOST_TEST_REQUIRE(error.error < 0.1);
    largest = max(largest, error.deviations_from(0));
  }
  return largest;
}

double score_deviations(const LinearProblem& problem, const Choice& choice, bool weighted = false) {
  const Rig rig(problem, choice);
  return score_deviations(rig, rig.exact(), weighted);
}

// The MOP-alpha log-likelihood of the paper, on the random numbers of filter 0. `weights` are the
// logarithms of its weights, which are never normalised.
Var paper_mop(const LinearProblem& problem, Var transition, double alpha, size_t particles) {
  const auto numbers = [](host::Purpose purpose, size_t step) {
    return host::RandomSource({.seed = 1}, purpose, step);
  };
  const double noise = sqrt(problem.observation_cov(0, 0));
  Vector<Var> x, weights(particles);
  Var total = 0;
  for (size_t t = 0; t < problem.steps(); ++t) {
    const Vector<double> z = Random(numbers(host::Purpose::transition, t).abi()).normals(particles);
    x = tabulate(particles, [&](size_t i) -> Var {
      if (t == 0) return problem.initial.mean[0] + sqrt(problem.initial.covariance(0, 0)) * z[i];
      return transition * x[i] + sqrt(problem.transition_cov(0, 0)) * z[i];
    });
    weights = alpha * weights;
    const Vector<Var> g = tabulate(particles, [&](size_t i) {
      return normal_log_density(problem.observations[t][0], x[i], noise);
    });
    total += log_sum_exp(weights + g) - log_sum_exp(weights);
    const host::RandomSource source = numbers(host::Purpose::resampling, t + 1);
    Random random(source.abi());
    const Indices ancestors = draw_ancestors(Draw::systematic, exp(values(g)), random);
    x = take(x, ancestors);
    weights = take(weights + g - stop_gradient(g), ancestors);
  }
  return total;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(score)

// The bias is of the order of 1 / N and the standard error of 1 / sqrt(N B), so with B below N
// only an inconsistent estimate stands out, as the plain draw's does.
BOOST_AUTO_TEST_CASE(mean_gradients_approach_the_kalman_score) {
  for (const LinearProblem& problem :
       {scalar_problem(five_steps), vector_problem(2, {{1.5, 1.2}, {no_default, -1}, {2, 0.3}})}) {
    for (const char* proposal : {"bootstrap", "locally_optimal"}) {
      for (const Choice& choice : std::vector<Choice>{
               {"stop_gradient", {}, proposal, {2000, 100}},
               {"stop_gradient", {{"draw", "multinomial"}}, proposal, {2000, 100, 0.5}},
               {"stop_gradient", {}, proposal, {2000, 100, 1, "auxiliary"}},
               {"stop_gradient", {}, proposal, {200, 40, 1, "marginal"}},
               {"mop", {{"alpha", 1}}, proposal, {2000, 100}}}) {
        const double deviations = score_deviations(problem, choice);
        BOOST_TEST(deviations < 4.5, choice << ": " << deviations);
      }
      BOOST_TEST(score_deviations(problem, {"systematic", {}, proposal, {2000, 100}}) > 10);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_gradient_of_the_likelihood_itself_is_unbiased_in_a_small_cloud) {
  for (const char* proposal : {"bootstrap", "locally_optimal"}) {
    for (const Choice& choice :
         std::vector<Choice>{{"stop_gradient", {}, proposal, {5, 10000}},
                             {"stop_gradient", {}, proposal, {5, 10000, 0.5}},
                             {"stop_gradient", {}, proposal, {5, 10000, 1, "marginal"}},
                             {"stop_gradient", {}, proposal, {5, 10000, 1, "auxiliary"}},
                             {"soft", {{"alpha", 0}}, proposal, {5, 10000}},
                             {"none", {}, proposal, {5, 10000}}}) {
      const double deviations = score_deviations(scalar_problem(five_steps), choice, true);
      BOOST_TEST(deviations < 4.5, choice << ": " << deviations);
    }
  }
}

BOOST_AUTO_TEST_CASE(kernel_mixture_learns_its_bandwidth_as_transition_noise) {
  constexpr double bandwidth = 0.6;
  const LinearProblem problem = scalar_problem({1.1, 2.9, 0.2, -1.9});
  const auto exact = [&](double width) {
    LinearProblem noisier = problem;
    noisier.transition_cov(0, 0) += square(width * problem.transition(0, 0));
    return Kalman(noisier).log_likelihood;
  };
  const Rig rig(problem, {"kernel_mixture", {{"bandwidth", bandwidth}}, "bootstrap", {20, 4000}});
  const host::Evaluation evaluation = rig.evaluate(true);
  const SampleMean by_bandwidth(tabulate(4000, [&](size_t f) {
    return exp(evaluation.log_likelihood[f] - exact(bandwidth)) *
           evaluation.gradient.row(f)[rig.parameters.size() - 1];
  }));
  BOOST_TEST(
      by_bandwidth.deviations_from((exact(bandwidth + 1e-5) - exact(bandwidth - 1e-5)) / 2e-5) < 4);
  BOOST_TEST(by_bandwidth.deviations_from(0) > 10);
}

BOOST_AUTO_TEST_CASE(mop_is_the_estimator_of_its_paper) {
  const LinearProblem problem = scalar_problem({1.1, 2.0, 0.9, -0.8, -1.5, 0.4});
  for (const double alpha : {0.0, 0.7, 1.0}) {
    Tape tape;
    const Var transition = tape.inputs(problem.transition.entries())[0];
    const Var paper = paper_mop(problem, transition, alpha, 11);
    tape.seed(paper, 1);
    tape.sweep();
    const host::Evaluation ours =
        Rig(problem, {"mop", {{"alpha", alpha}}, "bootstrap", {11, 1}}).evaluate(true);
    BOOST_TEST(abs(ours.log_likelihood[0] - value(paper)) < 1e-11);
    BOOST_TEST(abs(ours.gradient.flat(0) - tape.adjoint(transition)) < 1e-11);
  }
}

BOOST_AUTO_TEST_SUITE_END()
