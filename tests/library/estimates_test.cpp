#include <filesystem>
#include <fstream>
#include <placer/study.hpp>
#include <thread>

#include "support.hpp"

namespace placer::test {

BOOST_AUTO_TEST_SUITE(estimates)

BOOST_AUTO_TEST_CASE(a_call_gives_the_numbers_of_a_run) {
  std::string folder = std::filesystem::temp_directory_path() / "placer-library-XXXXXX";
  BOOST_REQUIRE(mkdtemp(folder.data()) != nullptr);
  std::ofstream(folder + "/experiment.toml") << R"(
    seed = 7
    data.simulate = {steps = 30, seed = 4}
    resampler.plugin = "optimal_placement"
    filter = {particles = 64, batch = 12}
    [model]
    plugin = "linear_gaussian"
    transition = 0.8
    transition_cov = 0.5
    initial_cov = 2
    learn = ["transition", "transition_cov"])";
  const StudyRun run = run_study(folder + "/experiment.toml", {.out = folder, .quiet = true}).at(0);
  std::filesystem::remove_all(folder);

  const ParticleFilter filter(scalar_options());
  const TimeSeries data = filter.simulate(30, 4);
  const placer::Estimate estimate = filter.differentiate(data, {.seed = 7});
  BOOST_TEST(estimate.log_likelihood == run.elbo);
  BOOST_TEST(estimate.standard_error == run.elbo_se);
  BOOST_TEST(filter.evaluate(data, {.seed = 7}).log_likelihood == run.elbo);
  const placer::Estimate exact = filter.exact(data).value();
  BOOST_TEST(exact.log_likelihood == run.exact_log_likelihood);
  BOOST_TEST(estimate.gradient.size() == 2U);
  for (const auto& [name, gradient] : run.gradient) {
    BOOST_CHECK_CLOSE_FRACTION(estimate.gradient.at(name)(), gradient.values[0], 1e-12);
    BOOST_TEST(exact.gradient.at(name)() == run.exact_gradient.at(name).values[0]);
  }
  BOOST_TEST(filter.evaluate(data, {.seed = 8}).log_likelihood != run.elbo);
  BOOST_TEST(filter.evaluate(data, {.seed = 7, .series = 1}).log_likelihood != run.elbo);
}

BOOST_AUTO_TEST_CASE(the_unconstrained_gradient_matches_finite_differences) {
  FilterOptions options = plane_options();
  options.ess_threshold = 0;
  ParticleFilter filter(options);
  const TimeSeries data = plane_data(6);
  const Array point = filter.unconstrained() + 0.1;
  BOOST_REQUIRE(point.size() == 4U + 3U);
  filter.set_unconstrained(point);
  const Array estimated = filter.differentiate(data).unconstrained_gradient;
  const Array exact = filter.exact(data)->unconstrained_gradient;
  for (std::size_t i = 0; i < point.size(); ++i) {
    constexpr double step = 1e-5;
    double by_filter = 0, by_kalman = 0;
    for (const double side : {-1, 1}) {
      Array near = point;
      near(i) += side * step;
      filter.set_unconstrained(near);
      by_filter += side * filter.evaluate(data).log_likelihood / (2 * step);
      by_kalman += side * filter.exact(data)->log_likelihood / (2 * step);
    }
    BOOST_CHECK_SMALL(estimated(i) - by_filter, 1e-7);
    BOOST_CHECK_SMALL(exact(i) - by_kalman, 1e-7);
  }
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  FilterOptions options = plane_options();
  const TimeSeries data = plane_data(20);
  options.batch = 20;
  const ParticleFilter serial(options);
  options.threads = 3;
  const ParticleFilter threaded(options);
  const placer::Estimate expected = serial.differentiate(data);
  std::vector<placer::Estimate> found(4);
  {
    std::vector<std::jthread> callers;
    for (std::size_t i = 0; i < found.size(); ++i) {
      callers.emplace_back(
          [&, i] { found[i] = (i % 2 == 0 ? serial : threaded).differentiate(data); });
    }
  }
  for (const placer::Estimate& each : found) {
    BOOST_CHECK(same_bits(each.per_filter, expected.per_filter));
    BOOST_CHECK(same_bits(each.unconstrained_gradient, expected.unconstrained_gradient));
  }
}

// For two steps the posterior is a Gaussian that can be written down.
BOOST_AUTO_TEST_CASE(smoothing_is_gaussian_conditioning) {
  FilterOptions options = scalar_options();
  options.particles = 2000;
  options.resampler = {"systematic"};
  const ParticleFilter filter(options);
  const TimeSeries data{Array{1.5, -1.0}};
  // Given the first state, the second observation has variance 0.5 + 1.
  const double precision = 1 / 2.0 + 1 + 0.8 * 0.8 / 1.5;
  const double mean = (1.5 - 0.8 / 1.5) / precision;
  constexpr std::size_t seeds = 20;
  double sum = 0, squares = 0;
  for (std::size_t seed = 0; seed < seeds; ++seed) {
    const Summary smoothed = filter.smooth(data, 200, {0.5}, {.seed = seed});
    BOOST_REQUIRE(smoothed.quantiles.shape() == (Array::shape_type{2, 1, 1}));
    sum += smoothed.mean(0, 0) - mean;
    squares += std::pow(smoothed.mean(0, 0) - mean, 2);
  }
  BOOST_TEST(std::abs(sum) < 4 * std::sqrt(squares - sum * sum / seeds));
  BOOST_TEST(squares / seeds < 3 / precision / 200);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
