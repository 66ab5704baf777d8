#include "tests/assembly/support.hpp"

namespace placer::host {
namespace {

void check_assembly_refused(const Words& assignments, const Words& phrases) {
  check_refusal([&] { small_assembly(assignments); }, phrases);
}

Experiment stored_experiment(const Plan& plan, const RunData& data, const Words& assignments) {
  return Experiment::from_stored(plan.toml(), data, "run.h5", {assignments, bundled_folders()});
}

}  // namespace

BOOST_AUTO_TEST_CASE(simulated_data_keep_their_truth) {
  const Assembly run = small_assembly(
      {"data.simulate.steps=[4, 9]", "data.simulate.random_controls=2", "model.control=[[1, -1]]"});
  BOOST_CHECK(run.data->true_parameters.at("model.transition") == (Tensor{{}, {0.25}}));
  BOOST_TEST(run.longest_steps() == 9U);
  BOOST_TEST(run.parts.training.at(0).states.shape() == (std::vector<std::size_t>{4, 1}));
  BOOST_TEST(run.parts.training.at(1).controls.shape() == (std::vector<std::size_t>{9, 2}));
  BOOST_TEST(run.parts.training[0].controls.flat(0) != run.parts.training[1].controls.flat(0));
}

BOOST_AUTO_TEST_CASE(another_model_may_generate_the_data) {
  const Assembly run =
      small_assembly({"data.simulate.plugin=stochastic_volatility", "data.simulate.transition={}",
                      "model.transition=[[1, 1], [0, 1]]", "model.observation=[[1, 0]]",
                      "resampler.plugin=systematic"});
  BOOST_CHECK(run.data->true_parameters.empty() && run.parts.training.at(0).states.empty());
}

BOOST_AUTO_TEST_CASE(the_held_out_part_is_not_among_the_training_data) {
  const Assembly run =
      small_assembly({"data.simulate.series=3", "data.held_out.steps=2", "data.held_out.series=1"});
  BOOST_REQUIRE_EQUAL(run.parts.training.size(), 2U);
  const std::vector<double>& whole = run.data->series[1].observations.storage();
  BOOST_TEST(run.parts.training[1].observations.storage() ==
             std::vector(whole.begin(), whole.begin() + 10));
  BOOST_TEST(run.parts.training[1].states.size() == 10U);
  BOOST_REQUIRE_EQUAL(run.parts.held_out.size(), 3U);
  BOOST_CHECK(run.parts.held_out[1].index == 1 && run.parts.held_out[1].first_step == 10);
  BOOST_CHECK(run.parts.held_out[2].index == 2 && run.parts.held_out[2].first_step == 0);
}

BOOST_AUTO_TEST_CASE(clouds_are_kept_as_asked) {
  using Steps = std::vector<std::size_t>;
  BOOST_TEST(small_assembly().inference.cloud_steps == Steps{5});
  BOOST_TEST(small_assembly({"filter.particles=10001"}).inference.cloud_steps.empty());
  BOOST_TEST(small_assembly({"output.clouds=false"}).inference.cloud_steps.empty());
  BOOST_TEST(small_assembly({"output.clouds=true"}).inference.cloud_steps.size() == 12U);
  BOOST_TEST(small_assembly({"output.clouds=[11, 0]"}).inference.cloud_steps == (Steps{0, 11}));
}

BOOST_AUTO_TEST_CASE(what_cannot_work_together_is_refused) {
  check_assembly_refused({"model.transition=[[1, 0], [0, 1]]", "data.simulate.transition={}"},
                         {"line 9", "multivariate_placement"});
  check_assembly_refused({"model.observation=[[1], [1]]", "data.simulate.observation=1"},
                         {"observation dimension 2", "the data have 1"});
  check_assembly_refused({"model.transition_cov=0", "model.learn=transition_cov"},
                         {"--set model.transition_cov=0", "to be learned"});
  check_assembly_refused({"model.transition_cov=0", "proposal.plugin=time_varying_gaussian"},
                         {"density"});
  check_assembly_refused({"model.learn=control"}, {"does not use 'control'"});
  check_assembly_refused({"optimizer.plugin=adam"}, {"nothing to learn"});
  check_assembly_refused({"optimizer.plugin=adam", "model.learn=all", "optimizer.minibatch=2"},
                         {"only 1 series"});
  check_assembly_refused({"data.held_out.steps=12"}, {"leaves none"});
  check_assembly_refused({"data.held_out.series=1"}, {"leaves none"});
  check_assembly_refused({"output.clouds=[12]"}, {"from 0 to 11"});
  check_assembly_refused({"scan={parameter='model.transtion', from=0, to=1}"},
                         {"'model.transition'"});
  check_assembly_refused({"scan={parameter='model.transition_cov', from=-1, to=1}"},
                         {"leaves the parameter's range"});
  check_assembly_refused({"scan={parameter='model.transition', element=1, from=0, to=1}"},
                         {"from 0 to 0"});
}

BOOST_AUTO_TEST_CASE(a_stored_experiment_needs_no_data_file) {
  const RunData data = *small_assembly().data;
  const Plan plan = small_plan("", {"data.file=/gone/data.csv"});
  const Experiment same = stored_experiment(plan, data, {"filter.batch=3"});
  BOOST_CHECK(same.assemble(same.plans().at(0)).parts.training.at(0).observations ==
              data.series[0].observations);
  check_refusal([&] { stored_experiment(plan, data, {"data.columns=z"}).validate(1); },
                {"/gone/data.csv"});
}

BOOST_AUTO_TEST_CASE(methods_share_data_seed_by_seed) {
  const Experiment sweep =
      stored_experiment(small_plan(""), *small_assembly().data,
                        {"data.simulate.seed={}",
                         "sweep.resampler.plugin=[systematic, multinomial]", "sweep.seed=[1, 2]"});
  const auto data = [&](std::size_t run) { return sweep.assemble(sweep.plans().at(run)).data; };
  BOOST_CHECK(data(0) == data(2) && data(1) == data(3));
  BOOST_CHECK(data(0)->series[0].observations != data(1)->series[0].observations);
}

}  // namespace placer::host
