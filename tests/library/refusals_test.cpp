#include <functional>

#include "support.hpp"

namespace placer::test {

BOOST_AUTO_TEST_SUITE(refusals)

BOOST_AUTO_TEST_CASE(of_options) {
  const auto check = [](const std::function<void(FilterOptions&)>& spoil, const char* name,
                        const char* words) {
    FilterOptions options = scalar_options();
    spoil(options);
    BOOST_TEST(refuses([&] { return ParticleFilter(options); }, name, words), name);
  };
  check([](auto& o) { o.resampler = {}; }, "options.resampler.plugin:", "systematic");
  check([](auto& o) { o.model.plugin = "linear_gausian"; }, "options.model.plugin:", "gaussian");
  check([](auto& o) { o.model.plugin = "./absent.so"; }, "options.model.plugin:", "absent.so");
  check([](auto& o) { o.model.plugin = static_cast<const placer_entry*>(nullptr); },
        "options.model.plugin:", "null");
  check([](auto& o) { o.model.settings.emplace("observation", NAN); },
        "options.model.observation:", "nan");
  check([](auto& o) { o.model.settings.emplace("noise", 1); }, "options.model.noise:", "");
  check([](auto& o) { o.model.learn = {"transitoin"}; }, "options.model.transitoin", "transition");
  check([](auto& o) { o.particles = 0; }, "options.particles:", "from 1");
  check([](auto& o) { o.particles = 1'000'000'000; }, "options.particles:", "memory");
  check([](auto& o) { o.batch = 0; }, "options.batch:", "from 1");
  check([](auto& o) { o.ess_threshold = NAN; }, "options.ess_threshold:", "0 to 1");
  check([](auto& o) { o.method = "marginl"; }, "options.method:", "marginal");
  check([](auto& o) { o.method = "marginal"; }, "options.method:", "optimal_placement");
  check([](auto& o) { o.objective = "loss"; }, "options.objective:", "elbo");
  check([](auto& o) { o.plugin_path = {"absent"}; }, "options.plugin_path:", "absent");
}

BOOST_AUTO_TEST_CASE(of_parameters_change_nothing) {
  ParticleFilter filter(plane_options());
  const Array before = filter.unconstrained();
  const auto check = [&](const std::string& name, const Array& value, const char* words) {
    const Parameters given{{"model.control", column({5.0, 5.0})}, {name, value}};
    const std::string argument = "parameters[\"" + name + "\"]";
    BOOST_TEST(refuses([&] { filter.set_parameters(given); }, argument, words), words);
    BOOST_TEST(refuses([&] { filter.unconstrain(given); }, argument, words), words);
  };
  check("model.transition", {{1.0, 0.0}, {NAN, 1.0}}, "[1][0]: is nan");
  check("model.transition", {1.0, 0.0, 0.0, 1.0}, "has shape (4), and needs shape (2, 2)");
  check("model.transition_cov", {{1.0, 2.0}, {2.0, 1.0}}, "definite");
  check("model.transition_cov", {{1.0, 1.0}, {1.0, 1.0}}, "to be learned");
  check("transition_cov", 1.0, "'model.transition_cov'");
  BOOST_CHECK(refuses([&] { filter.set_unconstrained({1.0, 2.0}); }, "point:", "shape (7)"));
  BOOST_CHECK(refuses([&] { filter.set_unconstrained(before * NAN); }, "point[0]:", "nan"));
  BOOST_CHECK(refuses([&] { filter.constrain(before + INFINITY); }, "point[0]:", "inf"));
  BOOST_CHECK(same_bits(filter.unconstrained(), before));
  BOOST_TEST(filter.parameters().at("model.control")(0, 0) == 1);
}

BOOST_AUTO_TEST_CASE(of_data) {
  const ParticleFilter filter(plane_options());
  const Array three{1.0, 2.0, 3.0};
  const auto check = [&](const TimeSeries& data, const char* name, const char* words) {
    BOOST_TEST(refuses([&] { filter.evaluate(data); }, name, words), words);
    BOOST_TEST(refuses([&] { filter.exact(data); }, name, words), words);
    BOOST_TEST(refuses([&] { filter.infer(data); }, name, words), words);
  };
  check({Array{{1.0, 2.0, 3.0}}, three},
        "data.observations:", "(1, 3), and needs shape (steps, 1)");
  check({Array(1.0), three}, "data.observations:", "one number");
  check({Array::from_shape({0, 1}), three}, "data.observations:", "shape (0, 1)");
  check({Array{1.0, HUGE_VAL, 3.0}, three}, "data.observations[1]:", "NaN where it is missing");
  check({three}, "data.controls:", "none are given");
  check({three, Array{1.0, 2.0}}, "data.controls:", "needs shape (3, 1)");
  check({three, Array{1.0, 2.0, NAN}}, "data.controls[2]:", "finite");
  check({three, three, three}, "data.states:", "needs shape (3, 2)");
  BOOST_CHECK(refuses([&] { filter.infer({three, three}, {95}); }, "levels:", "0 to 1"));
  BOOST_CHECK(refuses([&] { filter.smooth({three, three}, 0); }, "paths:"));
  BOOST_CHECK(refuses([&] { filter.simulate(4, 0, three); }, "controls:", "(4, 1)"));

  FilterOptions options = scalar_options();
  options.model.learn = {};
  options.objective = "squared_error";
  const ParticleFilter other(options);
  BOOST_CHECK(refuses([&] { other.evaluate({three, three}); }, "data.controls:", "no controls"));
  BOOST_CHECK(refuses([&] { other.evaluate({three}); }, "data.states:"));
  BOOST_CHECK(refuses([&] { other.differentiate({three, {}, three}); }, "options.model.learn:"));
  BOOST_TEST(other.infer({three}).increments.size() == 3U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace placer::test
