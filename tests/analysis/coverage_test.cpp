// Whole comparisons of simulated runs whose true means are known: how often do the intervals hold?
#include <boost/test/unit_test.hpp>
#include <random>

#include "tests/analysis/made_up_runs.hpp"

namespace placer::host::analysis {
namespace {

constexpr int trials = 4000;
const double coverage_tolerance = 4 * std::sqrt(0.95 * 0.05 / trials);

struct Noise {
  std::mt19937_64 engine{1};
  std::normal_distribution<double> normal;

  double operator()() { return normal(engine); }
};

bool covers(const Statistic& statistic, double truth) {
  return statistic.interval.low <= truth && truth <= statistic.interval.high;
}

// The share of trials in which `holds` does.
template <typename Trial>
double share_of(const char* what, Trial holds) {
  Noise noise;
  int count = 0;
  for (int trial = 0; trial < trials; ++trial) count += holds(noise);
  BOOST_TEST_MESSAGE(what << ": " << 100.0 * count / trials << "%");
  return static_cast<double>(count) / trials;
}

template <typename Trial>
void check_nominal(const char* what, Trial holds) {
  BOOST_TEST(std::abs(share_of(what, holds) - 0.95) < coverage_tolerance, what);
}

// Means of -100 and -99. Most of the noise is shared, by seed and by filter.
DataSet two_methods(Noise& noise, std::uint64_t seeds, bool series_per_seed) {
  std::vector<Run> runs;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const double series = series_per_seed ? 20 * noise() : 0;
    std::vector<double> first;
    std::vector<double> second;
    for (int filter = 0; filter < 6; ++filter) {
      const double shared = series + 3 * noise();
      first.push_back(-100 + shared + noise());
      second.push_back(-99 + shared + 0.5 * noise());
    }
    for (const Run& run : {made_up_run("a", seed, first), made_up_run("b", seed, second)}) {
      runs.push_back(series_per_seed ? on_simulated_series(run, seed) : run);
    }
  }
  return only_data_set(runs);
}

// Each filter's gradient has the standard deviation 4 in each of three components.
Statistic gradient_bias_from(Noise& noise, std::uint64_t seeds, double bias) {
  constexpr int batch = 16;
  std::vector<Run> runs;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    RunResult& result = *runs.emplace_back(made_up_run("a", seed, std::vector(batch, 0.0))).result;
    for (const std::string name : {"x", "y", "z"}) {
      std::vector<double> draws(batch);
      for (double& draw : draws) draw = 7 + (name == "x" ? bias : 0) + 4 * noise();
      const Estimate mean = estimate_mean(draws, Spread::batch);
      result.gradient[name] = {{}, {mean.mean}};
      result.gradient_sd[name] = {{}, {mean.standard_error * std::sqrt(batch)}};
      result.exact_gradient[name] = {{}, {7}};
    }
  }
  return only_data_set(runs).methods[0].statistic("gradient_bias");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(coverage)

BOOST_AUTO_TEST_CASE(means) {
  for (const int seeds : {1, 3}) {
    check_nominal(seeds == 1 ? "mean, one seed" : "mean, 3 seeds", [&](Noise& noise) {
      return covers(two_methods(noise, seeds, false).methods[0].statistic("elbo"), -100);
    });
  }
}

BOOST_AUTO_TEST_CASE(paired_differences) {
  check_nominal("difference, one seed", [](Noise& noise) {
    return covers(two_methods(noise, 1, false).methods[1].differences.at("elbo"), 1);
  });
  check_nominal("difference, 3 seeds with their own series", [](Noise& noise) {
    return covers(two_methods(noise, 3, true).methods[1].differences.at("elbo"), 1);
  });
}

BOOST_AUTO_TEST_CASE(unpaired_differences) {
  check_nominal("difference, 5 and 8 unshared seeds", [](Noise& noise) {
    std::vector<Run> runs;
    runs.reserve(13);
    for (int seed = 0; seed < 13; ++seed) {
      runs.push_back(seed < 5 ? made_up_run("a", seed, {3 * noise()})
                              : made_up_run("b", seed, {1 + noise()}));
    }
    return covers(only_data_set(runs).methods[1].differences.at("elbo"), 1);
  });
}

BOOST_AUTO_TEST_CASE(gradient_bias_intervals) {
  check_nominal("gradient bias, 4 seeds",
                [](Noise& noise) { return covers(gradient_bias_from(noise, 4, 10), 10); });
  // One batch gives a bound, so it may cover more often. Noise must not pass for bias.
  BOOST_TEST(share_of("gradient bias of zero, one seed", [](Noise& noise) {
               return covers(gradient_bias_from(noise, 1, 0), 0);
             }) > 0.95 - coverage_tolerance);
}

// Near zero the squared bias is far from normal. One seed's error has a standard error of 1.
BOOST_AUTO_TEST_CASE(gradient_bias_of_about_one_standard_error) {
  for (const int seeds : {3, 5, 10, 20}) {
    for (const double standard_errors : {1.0, 3.0}) {
      const double bias = standard_errors * std::sqrt(3.0 / seeds);
      const std::string what =
          "gradient bias of " + std::to_string(bias) + ", " + std::to_string(seeds) + " seeds";
      const double share = share_of(what.c_str(), [&](Noise& noise) {
        return covers(gradient_bias_from(noise, seeds, bias), bias);
      });
      BOOST_TEST(share > 0.95 - coverage_tolerance, what);
      BOOST_TEST(share < 0.99, what);
    }
  }
}

// Unadjusted, five such tests would give a false verdict in about a fifth of the trials.
BOOST_AUTO_TEST_CASE(equal_methods_are_rarely_told_apart) {
  BOOST_TEST(share_of("no false verdict among 6 equal methods", [](Noise& noise) {
               std::vector<Run> runs;
               runs.reserve(24);
               for (int i = 0; i < 24; ++i) {
                 runs.push_back(made_up_run(std::to_string(i / 4), i % 4, {noise()}));
               }
               for (const Method& method : only_data_set(runs).methods) {
                 if (method.baseline &&
                     method.differences.at("elbo").verdict != Verdict::indistinguishable) {
                   return false;
                 }
               }
               return true;
             }) > 0.95 - coverage_tolerance);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace placer::host::analysis
