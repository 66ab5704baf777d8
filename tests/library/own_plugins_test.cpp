// Plugin classes that are part of the program.
#include <latch>
#include <placer/model.hpp>
#include <placer/resampler.hpp>
#include <thread>

#include "support.hpp"

namespace placer::test {
namespace {

std::function<void(std::size_t)> at_each_step;

struct Boxed : Model {
  static constexpr About about{.name = "boxed", .summary = "A walk that is seen within a box"};
  Parameter sd = parameter("sd", 0.5, "The size of a step", positive);

  Normal initial(const Step& /*step*/) const { return {0, 1}; }
  Normal transition(const State& previous, const Step& step) const {
    if (at_each_step) at_each_step(step.index);
    return {previous[0], sd};
  }
  Uniform observation(const State& state, const Step& /*step*/) const {
    return {state[0] - 3, state[0] + 3};
  }
};

struct OwnStratified : Resampler {
  static constexpr About about{.name = "own_stratified",
                               .summary = "One draw in each stratum",
                               .traits = trait::unbiased | trait::ancestors | trait::equal_weights};

  Indices draw(const Vector<double>& weights, Random& random) const {
    return inverse_cdf(weights, stratified_uniforms(weights.size(), random));
  }
};

ParticleFilter boxed_filter() {
  return ParticleFilter({.model = {&entry<Boxed>, {}, {"sd"}},
                         .resampler = {&entry<OwnStratified>},
                         .particles = 50,
                         .batch = 400});
}

}  // namespace

struct Hook {
  Hook() = default;
  Hook(const Hook&) = delete;
  Hook& operator=(const Hook&) = delete;
  ~Hook() { at_each_step = nullptr; }
};

BOOST_AUTO_TEST_SUITE(own_plugins)

BOOST_AUTO_TEST_CASE(they_run_without_a_file) {
  const ParticleFilter filter = boxed_filter();
  // The first state lies above 0 with probability 1/2, and then the density is 1/6.
  const Array likelihoods = xt::exp(filter.evaluate({Array{3.0}}).per_filter);
  const double mean = std::accumulate(likelihoods.begin(), likelihoods.end(), 0.0) / 400;
  BOOST_TEST(std::abs(mean - 1 / 12.0) < 4 / 12.0 / std::sqrt(50 * 400));
  BOOST_CHECK(!filter.exact({Array{3.0}}));
  BOOST_CHECK(refuses([] { return ParticleFilter({.model = {&entry<OwnStratified>}}); },
                      "options.model.plugin:", "is no model"));
}

BOOST_AUTO_TEST_CASE(an_impossible_observation_is_named) {
  const ParticleFilter filter = boxed_filter();
  const placer::Estimate estimate = filter.differentiate({Array{0.0, 0.0, 100.0, 0.0}});
  BOOST_TEST(estimate.log_likelihood == -HUGE_VAL);
  BOOST_TEST(estimate.impossible_step.value() == 2U);
  BOOST_TEST(std::isnan(estimate.unconstrained_gradient(0)));
  Tracker tracker(filter);
  BOOST_TEST(tracker.observe(100.0) == -HUGE_VAL);
  BOOST_TEST(std::isfinite(tracker.observe(0.0)));
}

BOOST_FIXTURE_TEST_CASE(a_failed_step_leaves_the_tracker_as_it_was, Hook) {
  Tracker tracker(boxed_filter()), undisturbed(boxed_filter());
  for (const double y : {2.0, 2.5}) BOOST_TEST(tracker.observe(y) == undisturbed.observe(y));
  at_each_step = [](std::size_t) { throw std::runtime_error("out of order"); };
  BOOST_CHECK(refuses<std::runtime_error>([&] { tracker.observe(-1.0); },
                                          "the proposal 'bootstrap'",
                                          "step 2 (observation 3): in the model: out of order"));
  at_each_step = nullptr;
  BOOST_TEST(tracker.observe(3.0) == undisturbed.observe(3.0));
  BOOST_CHECK(same_bits(tracker.cloud().positions, undisturbed.cloud().positions));
}

// Both calls are held at step 5 until the one has been cancelled.
BOOST_FIXTURE_TEST_CASE(cancelling_one_call_leaves_the_other, Hook) {
  const ParticleFilter filter = boxed_filter();
  const TimeSeries data{xt::zeros<double>({10})};
  const double expected = filter.evaluate(data).log_likelihood;
  std::latch under_way(2), requested(1);
  at_each_step = [&](std::size_t step) {
    thread_local bool waited = false;
    if (step != 5 || std::exchange(waited, true)) return;
    under_way.count_down();
    requested.wait();
  };
  bool cancelled = false;
  double found = 0;
  std::jthread other([&](const std::stop_token& own) {
    found = filter.evaluate(data, {.stop = own}).log_likelihood;
  });
  std::jthread stopped([&](const std::stop_token& own) {
    cancelled = refuses<Cancelled>([&] { filter.evaluate(data, {.stop = own}); }, "cancelled");
  });
  under_way.wait();
  stopped.request_stop();
  requested.count_down();
  stopped.join();
  other.join();
  BOOST_TEST(cancelled);
  BOOST_TEST(found == expected);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
