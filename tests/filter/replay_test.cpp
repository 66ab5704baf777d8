// Results do not depend on threads, ranges or checkpoints, and memory stays within its promises.
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "framework/filter/inference.hpp"
#include "tests/filter/problem.hpp"

using namespace placer::host;
using placer::test::identical;
using placer::test::Problem;
using placer::test::Recipe;

namespace {

Evaluation on_threads(const Problem& problem, int threads) {
  const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute([&] { return problem.evaluate(); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(replay)

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  for (const char* resampler :
       {"optimal_placement", "systematic", "multinomial", "stop_gradient"}) {
    for (const FilterSettings& settings : {FilterSettings{50, 21, 0.9}, FilterSettings{70001, 2}}) {
      const Problem problem({.model = "stochastic_volatility",
                             .resampler = resampler,
                             .steps = 4,
                             .settings = settings});
      const Evaluation alone = on_threads(problem, 1);
      BOOST_CHECK(identical(alone, on_threads(problem, 2)));
      BOOST_CHECK(identical(alone, on_threads(problem, 7)));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_filter_gives_the_same_in_any_range) {
  const Problem problem({.settings = {11, 19, 0.8}});
  const Evaluation all = problem.evaluate();
  const Evaluation some =
      problem.filter.evaluate(problem.series, problem.parameters, {2}, true, {5, 13});
  for (std::size_t f = 0; f < 13; ++f) {
    BOOST_TEST(some.log_likelihood[f] == all.log_likelihood[5 + f]);
    BOOST_TEST(some.gradient.row(f)[0] == all.gradient.row(5 + f)[0]);
  }
  BOOST_TEST(all.log_likelihood[0] != all.log_likelihood[1]);
  BOOST_CHECK(problem.evaluate(false).log_likelihood == all.log_likelihood);
}

BOOST_AUTO_TEST_CASE(checkpoints_change_no_bit) {
  for (const char* method : {"standard", "auxiliary", "marginal"}) {
    for (const std::size_t steps : {1, 2, 3, 40}) {
      Recipe recipe{.proposal = "time_varying_gaussian",
                    .resampler = "stop_gradient",
                    .steps = steps,
                    .settings = {11, 9, 0.7, method}};
      const Evaluation whole = Problem(recipe).evaluate();
      for (const std::size_t bytes : {0, 60000}) {
        recipe.settings.tape_bytes = bytes;
        BOOST_CHECK(identical(whole, Problem(recipe).evaluate()));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(memory_is_bounded) {
  const Problem problem(
      {.model = "stochastic_volatility", .settings = {.particles = 100000, .batch = 50}});
  BOOST_TEST(problem.filter.bytes_needed(1536, true, 64) < 400 << 20);
  BOOST_TEST(problem.filter.bytes_needed(1000000, false, 1) ==
             problem.filter.bytes_needed(10, false, 1));
}

BOOST_AUTO_TEST_CASE(inference_follows_the_first_filter_and_its_clouds_give_its_moments) {
  const Problem problem({.settings = {300, 9, 0.7}});
  const Inference found =
      infer(problem.filter, problem.series, problem.parameters, {2},
            {.quantiles = {0, 0.3, 1}, .cloud_steps = {0, 1, 2, 3, 4, 5, 6, 7}});
  BOOST_CHECK_CLOSE(std::accumulate(found.increments.begin(), found.increments.end(), 0.0),
                    problem.evaluate().log_likelihood[0], 1e-9);
  for (std::size_t t = 0; t < 8; ++t) {
    const std::span<const double> x(found.positions.row(t), 300);
    const double* const quantiles = found.filtering.quantiles.row(t);
    double mean = 0, below = 0, up_to = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double weight = std::exp(found.log_weights.row(t)[i]);
      mean += weight * x[i];
      below += x[i] < quantiles[1] ? weight : 0;
      up_to += x[i] <= quantiles[1] ? weight : 0;
    }
    BOOST_CHECK_SMALL(mean - found.filtering.mean.flat(t), 1e-12);
    BOOST_TEST((below < 0.3 && up_to >= 0.3));
    BOOST_TEST(quantiles[0] == std::ranges::min(x));
    BOOST_TEST(quantiles[2] == std::ranges::max(x));
    const bool due = t < 7 && found.effective_sample_size[t] <= 0.7 * 300;
    BOOST_TEST(found.resampled[t] == (due ? 1 : 0));
    BOOST_TEST(std::equal(x.begin(), x.end(), found.resampled_positions.row(t)) == !due);
  }
}

BOOST_AUTO_TEST_SUITE_END()
