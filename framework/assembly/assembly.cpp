#include "framework/assembly/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "framework/assembly/run_data.hpp"
#include "framework/assembly/timing.hpp"
#include "framework/common/memory.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host {
namespace {

constexpr std::size_t most_numbers_in_sample_cloud = 10'000;

std::size_t column_count(const Tensor& table) { return table.empty() ? 0 : table.shape(1); }

// The states of another generating model need not be those of the run's own.
bool simulated_by_another(const Plan& plan) {
  return plan.simulation && plan.simulation->model.plugin.name() != plan.model.plugin.name();
}

Recipe recipe_of(const Plan& plan, const RunData& data) {
  const Series& first = data.series.front();
  const placer_dimensions given{plan.simulation ? 0 : column_count(first.states),
                                column_count(first.observations), column_count(first.controls)};
  return {plan.model,  plan.proposal, plan.resampler,
          plan.filter, given,         longest_of(data.series).steps(),
          plan.seed};
}

void check_dimensions(const Plan& plan, const Instance& model, const placer_dimensions& given) {
  const auto require = [&](std::size_t own, std::size_t columns, const char* what,
                           const std::string& key) {
    if (own == columns) return;
    plan.refuse(
        key,
        fmt::format(
            "the {} has {} dimension {}, but the data have {}; change {} or the model's settings",
            model.plugin().description().title(), what, own, columns,
            plan.simulation ? "[data.simulate]" : key));
  };
  require(model.dimensions().observation, given.observation, "observation", "data.columns");
  require(model.dimensions().control, given.control, "control", "data.controls");
  if (given.state > 0) require(model.dimensions().state, given.state, "state", "data.states");
}

// Keeps only the truth that applies to the run's model.
std::shared_ptr<const RunData> with_comparable_truth(const Plan& plan, const Instance& model,
                                                     std::shared_ptr<const RunData> data) {
  const std::size_t states = column_count(data->series.front().states);
  const bool states_differ = states != 0 && states != model.dimensions().state;
  if (!states_differ && !simulated_by_another(plan)) return data;
  auto trimmed = std::make_shared<RunData>(*data);
  trimmed->true_parameters.clear();
  if (!states_differ) return trimmed;
  trimmed->state_names.clear();
  for (Series& series : trimmed->series) series.states = {};
  return trimmed;
}

Instance make_optimizer(const Plan& plan, const TrainingPlan& training, const Assembly& assembly) {
  const Setup setup{.steps = assembly.longest_steps(),
                    .particles = plan.filter.particles,
                    .learned_count = assembly.space.initial_point().size(),
                    .model = &assembly.model,
                    .seed = plan.seed};
  if (!assembly.has_gradient()) {
    plan.refuse("optimizer",
                fmt::format("the {} has no gradient, so it cannot be trained; remove [optimizer] "
                            "(--set 'optimizer={{}}') to evaluate once, and search its parameters "
                            "with [scan] or [sweep]",
                            assembly.model.plugin().description().title()));
  }
  if (setup.learned_count == 0) {
    plan.refuse("optimizer",
                "there is an [optimizer] but nothing to learn; name parameters in `learn`, "
                "or remove the table (--set 'optimizer={}') to evaluate once");
  }
  if (training.minibatch > assembly.parts.training.size()) {
    plan.refuse("optimizer.minibatch",
                fmt::format("'optimizer.minibatch' is {}, but there are only {} series to train on",
                            training.minibatch, assembly.parts.training.size()));
  }
  return instantiate("optimizer", training.optimizer, setup);
}

InferenceSettings final_inference(const Plan& plan, const Assembly& assembly) {
  InferenceSettings inference = plan.inference;
  std::vector<std::size_t>& kept = inference.cloud_steps;
  const std::size_t steps = assembly.longest_steps();
  const std::size_t numbers = plan.filter.particles * assembly.model.dimensions().state;
  if (plan.clouds == Clouds::all) {
    kept.resize(steps);
    std::iota(kept.begin(), kept.end(), 0);
  } else if (plan.clouds == Clouds::sample && numbers <= most_numbers_in_sample_cloud) {
    kept = {(assembly.data->series.front().steps() - 1) / 2};
  } else if (!kept.empty() && kept.back() >= steps) {
    plan.refuse("output.clouds",
                fmt::format("'output.clouds' lists step {}, but the steps go from 0 to {}",
                            kept.back(), steps - 1));
  }
  try {
    check_inference(assembly.filter, inference);
  } catch (const InputError& error) {
    plan.refuse("inference", error.what());
  }
  return inference;
}

void check_scan(const Plan& plan, const ScanPlan& scan, const ParameterSpace& space) {
  const Parameter* parameter = space.find(scan.parameter);
  if (!parameter) {
    plan.refuse("scan.parameter",
                fmt::format("there is no parameter '{}' to scan; the nearest name is '{}'",
                            scan.parameter, nearest_name(scan.parameter, space.names())));
  }
  if (scan.element >= parameter->count) {
    plan.refuse("scan.element", fmt::format("the elements of '{}' go from 0 to {}", scan.parameter,
                                            parameter->count - 1));
  }
  // Every domain is convex, so the ends decide.
  for (const auto& [key, end] :
       {std::pair{"scan.from", scan.from}, std::pair{"scan.to", scan.to}}) {
    std::vector<double> values = space.user_values(space.initial_point());
    parameter->assign(values, scan.element, end);
    try {
      space.plugin_parameters_from_values(values);
    } catch (const InputError& error) {
      plan.refuse(key, fmt::format("the scan leaves the parameter's range: {}", error.what()));
    }
  }
}

}  // namespace

std::size_t Assembly::longest_steps() const { return longest_of(data->series).steps(); }

Assembly assemble(const Plan& plan, std::shared_ptr<const RunData> data) try {
  if (data->series.empty()) plan.refuse("data", "the data hold no series");
  const Recipe recipe = recipe_of(plan, *data);
  const Instance model = recipe.make_model();
  check_dimensions(plan, model, recipe.dimensions);
  check_covariates(model, data->series, plan.inference.horizon,
                   (plan.simulation ? plan.simulation->covariates : plan.covariates).get());
  data = with_comparable_truth(plan, model, std::move(data));
  if (plan.filter.objective != Objective::elbo && data->series.front().states.empty()) {
    plan.refuse("filter.objective",
                "this objective needs the true states; name their columns in data.states, or "
                "simulate the data");
  }
  Assembly assembly{Composition(recipe, model), std::move(data)};
  assembly.check_resampler(&assembly.data->series.front());
  assembly.parts = split_data(plan, assembly.data->series);
  if (plan.training) assembly.optimizer = make_optimizer(plan, *plan.training, assembly);
  if (plan.scan) check_scan(plan, *plan.scan, assembly.space);
  assembly.inference = final_inference(plan, assembly);
  assembly.findings = data_findings(assembly);
  return assembly;
} catch (const KeyError& error) {
  plan.refuse(error.key, error.what());
}

void check_memory(const Plan& plan, const Assembly& assembly, std::size_t threads) {
  const double data = 2 * data_bytes(*assembly.data);
  const std::size_t steps = assembly.longest_steps();
  const bool gradient = assembly.differentiates();
  if (const auto shortage =
          memory_shortage(data + assembly.filter.bytes_needed(steps, gradient, threads))) {
    plan.refuse("filter.particles",
                fmt::format("a batch of {} filters with {} particles needs {}; lower "
                            "filter.particles, filter.batch, filter.tape_mib or --threads",
                            plan.filter.batch, plan.filter.particles, *shortage));
  }
  // The results of all series are held until the run file is written.
  std::size_t all_steps = 0;
  for (const Series& series : assembly.data->series) all_steps += series.steps();
  InferenceSettings moments_only = assembly.inference;
  moments_only.smoothing_paths = 0;
  if (plan.clouds == Clouds::all) moments_only.cloud_steps.resize(all_steps);
  const double inference = std::max(inference_bytes(assembly.filter, steps, assembly.inference),
                                    inference_bytes(assembly.filter, all_steps, moments_only));
  if (const auto shortage = memory_shortage(data + inference)) {
    plan.refuse(
        plan.clouds == Clouds::all ? "output.clouds" : "inference",
        fmt::format("inferring the states needs {}; lower filter.particles, inference.horizon or "
                    "inference.smoothing_paths, or keep fewer output.clouds",
                    *shortage));
  }
}

}  // namespace placer::host
