// Sweeps, variants, assignments and carried parameters, and which of them wins.
#include "tests/experiment/support.hpp"

namespace placer::host {
namespace {

const std::string two_axes = R"([sweep]
seed = [2, 1]
"resampler.plugin" = ["systematic", "optimal_placement"]
)";

const std::string two_variants = R"([variants.wide]
resampler.tail_scale = 5
sweep."filter.particles" = [10, 20]
[variants."plain 0.5"]
resampler = { plugin = "systematic" }
)";

void check_labels(const std::string& appended, const Words& assignments, const Words& expected) {
  Words labels;
  for (const Plan& plan : planned_runs(small_experiment + appended, assignments).plans)
    labels.push_back(plan.label());
  BOOST_TEST(labels == expected, boost::test_tools::per_element());
}

Plan plan_with_carried(const Words& assignments) {
  const auto read = [](const std::filesystem::path&) {
    return StoredParameters{{{"model", "linear_gaussian"}, {"proposal", "time_varying_gaussian"}},
                            {{"model.transition", {{}, {0.125}}},
                             {"model.observation", {{1, 1}, {3}}},
                             {"proposal.mu", {{2}, {1, 2}}}}};
  };
  return plan_runs({small_experiment, "trial.toml"}, {assignments, bundled_folders(), read})
      .plans.at(0);
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_sweep_runs_every_combination_in_the_order_written) {
  check_labels(
      two_axes, {},
      {"seed = 2, resampler.plugin = systematic", "seed = 2, resampler.plugin = optimal_placement",
       "seed = 1, resampler.plugin = systematic",
       "seed = 1, resampler.plugin = optimal_placement"});
  const std::vector<Plan> plans = planned_runs(small_experiment + two_axes).plans;
  BOOST_TEST(!plans[2].keys.contains("resampler.tail_scale"));
  BOOST_TEST(plans[3].keys.at("resampler.tail_scale") == "2");
  BOOST_TEST(plans[3].simulation.value().seed == 1U);
  check_labels("[sweep]\nfilter.batch = [1, 2]", {}, {"filter.batch = 1", "filter.batch = 2"});
}

BOOST_AUTO_TEST_CASE(an_assignment_replaces_adds_or_removes_an_axis) {
  check_labels(two_axes, {"resampler.plugin=multinomial"}, {"seed = 2", "seed = 1"});
  check_labels(two_axes, {"resampler.plugin=multinomial", "sweep.seed=[7,8]"},
               {"seed = 7", "seed = 8"});
  check_labels("", {R"(sweep."filter.batch"=[4])"}, {"filter.batch = 4"});
  check_labels(two_axes, {"sweep={}"}, {""});
  BOOST_TEST(small_plan(two_axes, {"seed=9", "resampler.plugin=multinomial"}).seed == 9U);
}

BOOST_AUTO_TEST_CASE(an_axis_may_hold_tables) {
  const auto plans = planned_runs(small_experiment + R"([sweep]
resampler = [{ tail_scale = "auto" }, { plugin = "multinomial" }])")
                         .plans;
  BOOST_TEST(plans.at(0).keys.at("resampler.tail_scale") == R"("auto")");
  BOOST_TEST(plans.at(1).resampler.plugin.name() == "multinomial");
}

BOOST_AUTO_TEST_CASE(bad_sweeps_are_refused) {
  check_plan_refused("[sweep]\nseed = 1", {}, {"line 12", "must be an array"});
  check_plan_refused("[sweep]\nseed = []", {}, {"must be an array"});
  check_plan_refused("[sweep]\nseed = [1, 1.0]", {}, {"lists 1 twice"});
  check_plan_refused("[sweep]\n'filter.batsh' = [1]", {}, {"line 12", "'batch'"});
  check_plan_refused("[sweep]\n'filter.batch' = [1,\n0]", {}, {"line 13", "not 0"});
  check_plan_refused("[sweep]\n'filter.batch' = [1]\nfilter.batch = [2]", {}, {"set twice"});
  check_plan_refused("[sweep]\nplugin_path = ['a', 'b']", {}, {"cannot differ"});
  check_plan_refused(two_axes + "'resampler.tail_scale' = [1, 3]", {},
                     {"unknown key 'resampler.tail_scale'", "systematic"});
}

BOOST_AUTO_TEST_CASE(variants_have_their_own_keys_and_sweeps) {
  check_labels(two_variants, {},
               {"wide, filter.particles = 10", "wide, filter.particles = 20", "plain 0.5"});
  check_labels(two_variants, {"variant=plain 0.5", "sweep.seed=[1,2]"},
               {"plain 0.5, seed = 1", "plain 0.5, seed = 2"});
  check_labels(two_variants, {"variants.wide={}", "variants.new.seed=4"}, {"plain 0.5", "new"});
  const Plan wide =
      small_plan(two_variants, {"variant=wide", "filter.particles=5", "resampler.tail_scale=6"});
  BOOST_TEST(wide.keys.at("resampler.tail_scale") == "6");
  BOOST_TEST(planned_runs(wide.toml()).plans.at(0).variant == "wide");
  check_plan_refused(two_variants, {"variant=wid"}, {"'wide'"});
  check_plan_refused("[variants]\nseed = 1", {}, {"line 12", "[variants.NAME]"});
}

BOOST_AUTO_TEST_CASE(switching_a_plugin_drops_only_the_old_plugins_settings) {
  const Plan switched = small_plan("", {"resampler.plugin=systematic"});
  BOOST_TEST(switched.notes.at(0).find("'resampler.tail_scale' is left out") != std::string::npos);
  check_plan_refused("tail_scal = 1", {"resampler.plugin=systematic"},
                     {"unknown key 'resampler.tail_scal'"});
  check_plan_refused("", {"resampler.plugin=systematic", "resampler.tail_scale=1"},
                     {"unknown key"});
}

BOOST_AUTO_TEST_CASE(switching_the_model_does_not_drop_true_parameters) {
  const std::string other = "model.plugin=stochastic_volatility";
  check_plan_refused("", {other}, {"line 4", "data.simulate.plugin"});
  const Plan plan = small_plan("", {other, "data.simulate.plugin=linear_gaussian"});
  BOOST_TEST(plan.keys.at("data.simulate.transition") == "0.25");
}

BOOST_AUTO_TEST_CASE(a_run_without_anything_to_learn_can_stand_beside_trained_ones) {
  const std::string training =
      "[proposal]\nplugin = 'time_varying_gaussian'\n[optimizer]\nplugin = 'adam'\n";
  BOOST_CHECK(small_plan(training).training);
  BOOST_CHECK(!small_plan(training, {"optimizer={}"}).training);
  const Plan baseline = small_plan(training, {"proposal.plugin=bootstrap"});
  BOOST_CHECK(!baseline.training && !baseline.keys.contains("optimizer.plugin"));
}

BOOST_AUTO_TEST_CASE(carried_parameters_beat_the_file_and_yield_to_assignments) {
  const Plan plan = plan_with_carried({"parameters_from=fit.h5"});
  BOOST_TEST(plan.keys.at("model.transition") == "0.125");
  BOOST_TEST(plan.keys.at("model.observation") == "[[3]]");
  BOOST_TEST(!plan.keys.contains("parameters_from"));
  BOOST_TEST(plan_with_carried({"parameters_from=fit.h5", "model.transition=0.7"})
                 .keys.at("model.transition") == "0.7");

  const std::string proposal = "proposal.plugin=time_varying_gaussian";
  BOOST_TEST(plan_with_carried({"parameters_from=fit.h5", proposal}).keys.at("proposal.mu") ==
             "[1, 2]");
  BOOST_TEST(plan_with_carried({"model.parameters_from=fit.h5", proposal}).keys.at("proposal.mu") ==
             "0");
  check_refusal(
      [] { plan_with_carried({"parameters_from=fit.h5", "model.plugin=stochastic_volatility"}); },
      {"fit.h5", "'linear_gaussian'"});
}

}  // namespace placer::host
