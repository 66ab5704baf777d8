#include "support.hpp"

namespace placer::test {

BOOST_AUTO_TEST_SUITE(tracker)

BOOST_AUTO_TEST_CASE(it_gives_the_numbers_of_the_whole_series) {
  TimeSeries data = plane_data(12);
  data.observations(4, 0) = NAN;
  for (const char* method : {"standard", "auxiliary", "marginal"}) {
    FilterOptions options = plane_options();
    options.method = method;
    options.proposal = {"locally_optimal"};
    options.ess_threshold = options.method == "standard" ? 0.7 : 1;
    const ParticleFilter filter(options);
    const Levels levels{0.1, 0.9};
    const Inferred whole = filter.infer(data, levels, {.seed = 5});
    Tracker tracker(filter, {.seed = 5});
    for (std::size_t t = 0; t < 12; ++t) {
      const double control = (*data.controls)(t, 0);
      const Forecast next = tracker.forecast(1, levels, Array{control});
      BOOST_TEST(next.observation.mean(0, 0) == whole.predictive.observation.mean(t, 0));
      BOOST_TEST(next.state.quantiles(0, 1, 1) == whole.predictive.state.quantiles(t, 1, 1));
      BOOST_TEST(tracker.observe(data.observations(t, 0), control) == whole.increments(t));
      BOOST_TEST(tracker.effective_sample_size() == whole.effective_sample_size(t));
      BOOST_TEST(tracker.state(levels).quantiles(0, 1) == whole.filtering.quantiles(t, 0, 1));
      const Particles cloud = tracker.cloud();
      double mean = 0;
      for (std::size_t i = 0; i < 200; ++i) mean += cloud.weights(i) * cloud.positions(i, 1);
      BOOST_CHECK_SMALL(mean - whole.filtering.mean(t, 1), 1e-12);
    }
    BOOST_CHECK_CLOSE_FRACTION(tracker.log_likelihood(),
                               filter.evaluate(data, {.seed = 5}).per_filter(0), 1e-12);
  }
}

// For a linear model a forecast adds exactly the model's noise to the cloud.
BOOST_AUTO_TEST_CASE(a_forecast_follows_the_dynamics_and_the_controls) {
  FilterOptions options = scalar_options();
  options.model.settings.emplace("control", 2);
  Tracker tracker{ParticleFilter(options)};
  tracker.observe(0.7, 3.0);
  const Forecast held = tracker.forecast(3);
  const Forecast steered = tracker.forecast(3, {}, Array{3.0, 0.0, -1.0});
  BOOST_TEST(steered.state.mean(0, 0) == held.state.mean(0, 0));
  for (const std::size_t k : {1, 2}) {
    const Summary& state = held.state;
    BOOST_CHECK_SMALL(state.mean(k, 0) - (0.8 * state.mean(k - 1, 0) + 2 * 3), 1e-10);
    BOOST_CHECK_SMALL(state.variance(k, 0) - (0.64 * state.variance(k - 1, 0) + 0.5), 1e-10);
    BOOST_CHECK_SMALL(held.observation.variance(k, 0) - (state.variance(k, 0) + 1), 1e-10);
  }
  BOOST_CHECK_SMALL(steered.state.mean(2, 0) - (0.64 * held.state.mean(0, 0) - 2), 1e-10);
}

BOOST_AUTO_TEST_CASE(a_refused_observation_takes_no_step) {
  const ParticleFilter filter(plane_options());
  Tracker tracker(filter), undisturbed(filter);
  BOOST_CHECK(refuses<std::logic_error>([&] { tracker.cloud(); }, "the tracker has no cloud"));
  BOOST_CHECK(refuses([&] { tracker.forecast(1); }, "controls:", "none are given"));
  for (const double y : {0.5, -1.0}) {
    BOOST_CHECK(refuses([&] { tracker.observe({y, y}, 1.0); }, "observation:", "shape (1)"));
    BOOST_CHECK(refuses([&] { tracker.observe(y); }, "control:"));
    BOOST_CHECK(refuses([&] { tracker.observe(y, double{NAN}); }, "control:", "nan"));
    BOOST_CHECK(refuses([&] { tracker.forecast(0); }, "horizon:"));
    BOOST_TEST(tracker.observe(y, 1.0) == undisturbed.observe(y, 1.0));
  }
  BOOST_TEST(tracker.steps() == 2U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
