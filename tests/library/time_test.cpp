// Times and covariates, with a model whose level follows from them.
#include <numbers>

#include "support.hpp"
#include "tests/assembly/plugins/gauge.hpp"

namespace placer::test {
namespace {

ParticleFilter gauge_filter(double sd = 1e-10) {
  return ParticleFilter({.model = {&entry<Gauge>, {{"gain", 0.5}, {"sd", sd}}, {"rate"}},
                         .resampler = {"stop_gradient"},
                         .particles = 2000});
}

// The rain is 2, 4, 0 and 1 at these times, and so the level is 0, 3, 5.5 and 7.
TimeSeries gauge_data() {
  return {.observations = {0.5, 2.0, NAN, 8.0},
          .times = Array{0.5, 1.5, 4.0, 5.0},
          .covariates = CovariateTable{{0.0, 2.0, 3.0, 9.0}, {{"rain", {1.0, 5.0, -1.0, 5.0}}}}};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(time_and_covariates)

BOOST_AUTO_TEST_CASE(they_reach_the_value_the_gradient_and_the_simulation) {
  const ParticleFilter filter = gauge_filter();
  TimeSeries data = gauge_data();
  const placer::Estimate estimate = filter.differentiate(data);
  const double constant = -1.5 * std::log(2 * std::numbers::pi);
  BOOST_CHECK_SMALL(estimate.log_likelihood - (constant - (0.25 + 1 + 1) / 2), 1e-8);
  BOOST_CHECK_SMALL(estimate.gradient.at("model.rate")() - (-1 * 1 + 1 * 4.5), 1e-7);
  const TimeSeries drawn = filter.simulate_at(*data.times, 1, {}, data.covariates);
  BOOST_CHECK(xt::allclose(drawn.states.value(), column({0.0, 3.0, 5.5, 7.0}), 0, 1e-8));
  BOOST_CHECK(xt::allclose(filter.infer(drawn).filtering.mean, drawn.states.value(), 0, 1e-8));
  data.covariates->interpolation = "constant";
  BOOST_CHECK(
      xt::allclose(filter.infer(data).filtering.mean, column({0.0, 1.5, 3.5, 4.0}), 0, 1e-8));
}

BOOST_AUTO_TEST_CASE(predictive_ranks_are_those_of_the_normal) {
  const Array ranks = gauge_filter().infer(gauge_data()).predictive_rank;
  BOOST_REQUIRE(ranks.size() == 4 && ranks.dimension() == 2);
  BOOST_TEST(std::isnan(ranks(2, 0)));
  for (const auto& [step, error] : {std::pair{0, 0.5}, {1, -1.0}, {3, 1.0}}) {
    const double below = std::erfc(-error / std::numbers::sqrt2) / 2;
    BOOST_CHECK_SMALL(ranks(step, 0) - below, 4 * std::sqrt(below * (1 - below) / 2000));
  }
}

BOOST_AUTO_TEST_CASE(a_tracker_gives_the_numbers_of_the_whole_series) {
  const ParticleFilter filter = gauge_filter(0.7);
  const TimeSeries data = gauge_data();
  const Inferred whole = filter.infer(data, {}, {.seed = 5});
  Tracker tracker(filter, {.seed = 5});
  tracker.set_covariates(*data.covariates);
  for (std::size_t t = 0; t < 4; ++t) {
    const double time = (*data.times)(t);
    BOOST_TEST(tracker.forecast_at(time).state.mean(0, 0) == whole.predictive.state.mean(t, 0));
    BOOST_TEST(tracker.observe_at(time, data.observations(t)) == whole.increments(t));
  }
  // The mean gap is 1.5, and the rain at 8 is 4.
  const Forecast ahead = tracker.forecast(2);
  BOOST_CHECK(same_bits(ahead.state.mean, tracker.forecast_at({6.5, 8.0}).state.mean));
  BOOST_CHECK_SMALL(ahead.state.mean(1, 0) - ahead.state.mean(0, 0) - (1.5 + 2), 1e-10);
  BOOST_CHECK(refuses([&] { tracker.forecast(3); }, "covariates:", "the time 9.5"));
  tracker.set_covariates({{5.0, 10.0}, {{"rain", {6.0, 6.0}}}});
  const Array further = tracker.forecast(3).state.mean;
  BOOST_CHECK_SMALL(further(2, 0) - further(1, 0) - (1.5 + 3), 1e-10);
}

BOOST_AUTO_TEST_CASE(bad_ones_are_named) {
  const ParticleFilter filter = gauge_filter();
  const auto refused = [&](const auto& change, const char* start, const char* words) {
    TimeSeries data = gauge_data();
    change(data, *data.covariates);
    return refuses([&] { filter.evaluate(data); }, start, words);
  };
  using Data = TimeSeries&;
  using Table = CovariateTable&;
  BOOST_CHECK(refused([](Data d, Table) { d.times = Array{1.0, 2.0}; }, "data.times:", "(4)"));
  BOOST_CHECK(refused([](Data d, Table) { (*d.times)(2) = 1.5; }, "data.times[2]:", "later"));
  BOOST_CHECK(refused([](Data d, Table) { (*d.times)(1) = NAN; }, "data.times[1]:", "nan"));
  BOOST_CHECK(refused([](Data d, Table) { (*d.times)(3) = 10; }, "data.covariates:", "time 10"));
  BOOST_CHECK(refused([](Data d, Table) { d.covariates.reset(); }, "data.covariates:", "'rain'"));
  BOOST_CHECK(refused([](Data, Table t) { t.times(1) = 4; }, "data.covariates.times[2]:", "later"));
  BOOST_CHECK(refused([](Data, Table t) { t.columns["rain"](3) = NAN; },
                      "data.covariates.columns[\"rain\"][3]:", "nan"));
  BOOST_CHECK(refused([](Data, Table t) { t.columns["wind"] = Array{1.0}; },
                      "data.covariates.columns[\"wind\"]:", "(4)"));
  BOOST_CHECK(refused([](Data, Table t) { t.columns = {{"Rain", t.times}}; },
                      "data.covariates.columns:", "nearest name is 'Rain'"));
  BOOST_CHECK(refused([](Data, Table t) { t.interpolation = "cubic"; },
                      "data.covariates.interpolation:", "constant"));
  BOOST_CHECK(refuses([&] { filter.simulate(3, 1); }, "covariates:", "'rain'"));
  BOOST_CHECK(refuses([&] { filter.simulate_at({2.0, 1.0}, 1); }, "times[1]:"));
}

BOOST_AUTO_TEST_CASE(a_refused_time_takes_no_step) {
  Tracker timed(gauge_filter()), untimed(gauge_filter());
  BOOST_CHECK(refuses([&] { timed.observe_at(1, 0.0); }, "covariates:", "'rain'"));
  for (Tracker* tracker : {&timed, &untimed}) tracker->set_covariates(*gauge_data().covariates);
  timed.observe_at(1, 0.0);
  untimed.observe(0.0);
  BOOST_CHECK(refuses([&] { timed.observe_at(1, 0.0); }, "time:", "later"));
  BOOST_CHECK(refuses([&] { timed.observe_at(NAN, 0.0); }, "time:", "nan"));
  BOOST_CHECK(refuses([&] { timed.observe_at(10, 0.0); }, "covariates:", "time 10"));
  BOOST_CHECK(refuses([&] { timed.observe(0.0); }, "time:", "observe_at"));
  BOOST_CHECK(refuses([&] { timed.forecast(1); }, "horizon:", "forecast_at"));
  BOOST_CHECK(refuses([&] { timed.forecast_at({0.5, 2.0}); }, "times[0]:", "later"));
  BOOST_CHECK(refuses([&] { untimed.observe_at(2, 0.0); }, "time:", "no times"));
  timed.observe_at(2, 0.0);
  untimed.observe(0.0);
  BOOST_CHECK_SMALL(timed.state().mean(0) - (1 + 2.5), 1e-8);
  BOOST_CHECK_SMALL(untimed.state().mean(0) - (1 + 1.5), 1e-8);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
