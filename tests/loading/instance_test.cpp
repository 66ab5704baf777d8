#include "framework/loading/instance.hpp"

#include "framework/filter/direct.hpp"
#include "tests/loading/support.hpp"

namespace placer::host {
namespace {

const std::filesystem::path fixtures = LOADING_FIXTURES;

Plugin bundled(Kind kind, const std::string& name) {
  return Registry(bundled_folders()).find(kind, name);
}

// A batch with its gradient, on a short simulated series.
Evaluation filter_with(const Plugin& plugin) {
  const Instance model(bundled(Kind::model, "linear_gaussian"), {}, {.learn_all = true});
  const Setup setup{.steps = 10, .particles = 21, .model = &model};
  const Instance proposal(bundled(Kind::proposal, "bootstrap"), {}, setup);
  const Instance resampler(plugin, {}, setup);
  const Filter filter(model.component(), proposal.component(), resampler.component(),
                      {.particles = 21, .batch = 5});
  const Series series = simulate(model.component(), model.initial_parameters(), 10, {}, {});
  return filter.evaluate(series, model.initial_parameters(), {.seed = 1}, true);
}

boost::test_tools::assertion_result clang_was_found(boost::unit_test::test_unit_id /*test*/) {
  boost::test_tools::assertion_result found(std::filesystem::exists(fixtures / "clang.so"));
  found.message() << "clang++ is not installed";
  return found;
}

}  // namespace

BOOST_AUTO_TEST_CASE(plugins_in_plain_c_work_on_the_current_headers_and_on_version_1) {
  for (const char* library : {"good/plain_c.so", "version_1/plain_c.so"}) {
    const Instance resampler(Plugin(fixtures / library), {{"offset", 0.95}},
                             {.dimensions = {.state = 1}, .particles = 3});
    const WeightedCloud cloud =
        resample_once(resampler.component(), {}, {{{3, 1}, {3, 0, 1}}, {.3, .2, .5}}, {});
    BOOST_TEST(cloud.positions.storage() == (std::vector<double>{0, 1, 1}));
  }
  const Evaluation current = filter_with(Plugin(fixtures / "good/plain_c.so"));
  const Evaluation frozen = filter_with(Plugin(fixtures / "version_1/plain_c.so"));
  BOOST_TEST(current.log_likelihood == frozen.log_likelihood);
  BOOST_TEST(current.gradient.storage() == frozen.gradient.storage());
  BOOST_TEST(current.gradient.flat(0) != 0);
}

BOOST_AUTO_TEST_CASE(a_plugin_built_with_clang_agrees_with_the_bundled_one,
                     *boost::unit_test::precondition(clang_was_found)) {
  const Evaluation own = filter_with(bundled(Kind::resampler, "optimal_placement"));
  const Evaluation other = filter_with(Plugin(fixtures / "clang.so"));
  for (std::size_t i = 0; i < own.log_likelihood.size(); ++i) {
    BOOST_CHECK_SMALL(own.log_likelihood[i] - other.log_likelihood[i], 1e-9);
  }
  for (std::size_t i = 0; i < own.gradient.size(); ++i) {
    BOOST_CHECK_SMALL(own.gradient.flat(i) - other.gradient.flat(i), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(an_exception_names_the_plugin_and_the_operation) {
  check_refusal<RunError>([] { filter_with(Plugin(fixtures / "good/throwing.so")); },
                          {"throwing", "forward", "no such particle"});
  const Plugin unruly(fixtures / "good/unruly.so");
  check_refusal<RunError>([&] { return Instance(unruly, {{"fault", "exception"}}); },
                          {"'unruly'", "create", "out of luck"});
}

BOOST_AUTO_TEST_CASE(malformed_instances_are_refused) {
  const Plugin unruly(fixtures / "good/unruly.so");
  check_refusal<RunError>([&] { return Instance(unruly); }, {"'unruly'", "NULL"});
  check_refusal<RunError>([&] { return Instance(unruly, {{"fault", "no_table"}}); },
                          {"resampler table"});
  check_refusal<RunError>([&] { return Instance(unruly, {{"fault", "endless_message"}}); },
                          {std::string(512, 'x')});
}

BOOST_AUTO_TEST_CASE(settings_and_dimensions_are_checked) {
  const Plugin placement = bundled(Kind::resampler, "optimal_placement");
  check_refusal([&] { return Instance(placement, {{"tail_scal", 1}}); }, {"'tail_scale'"});
  check_refusal([&] { return Instance(placement, {{"tail_scale", -1}}); }, {"not -1"});
  check_refusal([&] { return Instance(placement, {}, {.learned = {"tail_scale"}}); },
                {"cannot be learned"});
  check_refusal([&] { return Instance(placement, {}, {.dimensions = {.state = 2}}); },
                {"dimension 1", "multivariate_placement"});
}

BOOST_AUTO_TEST_CASE(a_singular_covariance_may_be_fixed_but_not_learned) {
  const Plugin plugin = bundled(Kind::model, "linear_gaussian");
  const Values values{{"transition_cov", Tensor{{2, 2}, {4, 2, 2, 1}}}};
  const Instance model(plugin, values);
  const InstanceParameter& noise = model.parameters().at(2);
  BOOST_TEST(noise.setting->name == "transition_cov");
  const auto factor =
      model.initial_parameters().begin() + static_cast<std::ptrdiff_t>(noise.offset);
  BOOST_TEST(std::vector(factor, factor + 4) == (std::vector<double>{2, 0, 1, 0}));
  check_refusal([&] { return Instance(plugin, values, {.learned = {"transition_cov"}}); },
                {"positive definite to be learned"});
}

}  // namespace placer::host
