#include "framework/assembly/run_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "framework/assembly/timing.hpp"
#include "framework/common/memory.hpp"
#include "framework/data/covariate_file.hpp"
#include "framework/experiment/document.hpp"
#include "framework/filter/direct.hpp"
#include "framework/services/random.hpp"

namespace placer::host {
namespace {

std::size_t simulated_control_count(const SimulationPlan& simulation) {
  return simulation.controls.empty() ? simulation.random_controls : simulation.controls.shape(1);
}

Tensor simulated_controls(const SimulationPlan& simulation, std::size_t series) {
  const std::size_t width = simulated_control_count(simulation);
  if (width == 0) return {};
  const std::size_t steps = simulation.steps[series];
  Tensor controls = Tensor::filled({steps, width});
  if (simulation.controls.empty()) {
    // The states and observations are drawn in epoch 0.
    const RandomSource random({simulation.seed, 1, series}, Purpose::simulation);
    random.draw(PLACER_NORMAL, 0, 0, controls.size(), controls.data());
    return controls;
  }
  for (std::size_t step = 0; step < steps; ++step) {
    std::copy_n(simulation.controls.row(step % simulation.controls.shape(0)), width,
                controls.row(step));
  }
  return controls;
}

std::vector<double> simulated_times(const SimulationPlan& simulation, std::size_t series) {
  const std::size_t rows = simulation.steps[series];
  std::vector<double> uniforms(simulation.times.are_random ? rows : 0);
  RandomSource({simulation.seed, 2, series}, Purpose::simulation)
      .draw(PLACER_UNIFORM, 0, 0, uniforms.size(), uniforms.data());
  try {
    return simulation.times.first(rows, uniforms);
  } catch (const InputError& error) {
    throw KeyError("data.step", fmt::format("'data.step' does not suit: {}", error.what()));
  }
}

// A series with all but its states and observations, which have only their number of rows.
Series simulated_inputs(const SimulationPlan& simulation, std::size_t index) {
  Series series{.name = simulation.steps.size() > 1 ? std::to_string(index + 1) : "",
                .controls = simulated_controls(simulation, index),
                .times = simulated_times(simulation, index),
                .times_are_dates = simulation.times.are_dates};
  const std::size_t steps = simulation.steps[index] + (simulation.times.adds_start() ? 1 : 0);
  series.observations = Tensor::filled({steps, 1});
  if (Tensor& controls = series.controls; simulation.times.adds_start() && !controls.empty()) {
    controls.resize(Shape{steps, controls.shape(1)});
    std::copy_backward(controls.row(0), controls.row(steps - 1), controls.row(steps));
  }
  if (simulation.covariates && series.times.empty()) series.times = step_times(series);
  return series;
}

void add_covariate_file(RunData& data, const DataSource* source) {
  try {
    if (source != nullptr) add_covariates(data, *source);
  } catch (const InputError& error) {
    throw KeyError({}, error.what());  // the line that matters is the covariates' own
  }
}

Instance true_model(const SimulationPlan& simulation) {
  // With the seed itself, a model with random initial values would start at the truth.
  return instantiate(
      "data.simulate", simulation.model,
      {.dimensions = {.control = simulated_control_count(simulation)},
       .steps = std::ranges::max(simulation.steps) + (simulation.times.adds_start() ? 1 : 0),
       .seed = ~simulation.seed});
}

void check_simulation_size(const Document& document, const SimulationPlan& simulation,
                           const placer_dimensions& dimensions) {
  const double steps = std::accumulate(simulation.steps.begin(), simulation.steps.end(), 0.0);
  const double numbers =
      steps * static_cast<double>(dimensions.state + dimensions.observation + dimensions.control +
                                  (simulation.times.empty() ? 0 : 1));
  if (const auto shortage = memory_shortage(2 * numbers * sizeof(double))) {
    document.refuse("data.simulate.steps",
                    fmt::format("simulating {} steps needs {}", steps, *shortage));
  }
}

std::string data_identity(const DataCache::Keys& keys) {
  std::string identity;
  for (const auto& [key, value] : keys) {
    if (!key.starts_with("data.") || key.starts_with("data.held_out.") ||
        key.starts_with("data.test."))
      continue;
    identity += fmt::format("{}={}\n", key, value);
  }
  return identity;
}

}  // namespace

RunData simulate_run_data(const SimulationPlan& simulation, const Document& document,
                          Writing writing) try {
  const std::size_t controls = simulated_control_count(simulation);
  const Instance model = true_model(simulation);
  if (model.dimensions().control != controls) {
    document.refuse(
        "data.simulate.controls",
        fmt::format("the {} takes {} control inputs, and [data.simulate] gives {}; set "
                    "`controls` or `random_controls`",
                    model.plugin().description().title(), model.dimensions().control, controls));
  }
  check_simulation_size(document, simulation, model.dimensions());

  RunData data;
  data.series.reserve(simulation.steps.size());
  for (std::size_t i = 0; i < simulation.steps.size(); ++i) {
    data.series.push_back(simulated_inputs(simulation, i));
  }
  add_covariate_file(data, simulation.covariates.get());
  check_covariates(model, data.series, 0, simulation.covariates.get());
  const std::vector<double>& parameters = model.initial_parameters();
  // A file's rows are otherwise numbered from 1, where the model has seen times from 0.
  const bool spell_times = writing == Writing::yes && data.series[0].times.empty() &&
                           reads_time(model, parameters, longest_of(data.series));
  for (std::size_t i = 0; i < data.series.size(); ++i) {
    if (stop_requested()) throw Stopped();
    Series& series = data.series[i];
    if (spell_times) series.times = step_times(series);
    const std::size_t steps = series.steps();
    series = simulate(model.component(), parameters, steps, std::move(series),
                      {simulation.seed, 0, i}, simulation.times.adds_start() ? 1 : 0);
  }
  const auto titles = [](const char* letter, std::size_t count) {
    std::vector<std::string> names(count, letter);
    for (std::size_t i = 0; count > 1 && i < count; ++i) names[i] += std::to_string(i + 1);
    return names;
  };
  data.observation_names = titles("y", model.dimensions().observation);
  data.control_names = titles("u", controls);
  data.state_names = titles("x", model.dimensions().state);

  ParameterSpace space;
  space.add(model, simulation.model.values);
  const std::vector<double> truth = space.user_values({});
  for (const Parameter& parameter : space.parameters()) {
    data.true_parameters.emplace(parameter.name, parameter.slice(truth));
  }
  return data;
} catch (const KeyError& error) {
  document.refuse(error.key, error.what());
}

RunData make_run_data(const Plan& plan) {
  if (plan.simulation) return simulate_run_data(*plan.simulation, *plan.document);
  try {
    RunData data{load_data(*plan.file)};
    add_covariate_file(data, plan.covariates.get());
    return data;
  } catch (const InputError& error) {
    plan.refuse({}, error.what());  // the line that matters is the data file's
  }
}

double data_bytes(const RunData& data) {
  double bytes = 0;
  const Covariates* counted = nullptr;  // series may share theirs
  for (const Series& series : data.series) {
    if (series.covariates && series.covariates.get() != counted) {
      counted = series.covariates.get();
      bytes +=
          static_cast<double>((counted->values.size() + counted->times.size()) * sizeof(double));
    }
    const std::size_t numbers = series.observations.size() + series.controls.size() +
                                series.states.size() + series.times.size();
    bytes += static_cast<double>(sizeof(Series) + numbers * sizeof(double));
  }
  return bytes;
}

std::shared_ptr<const RunData> DataCache::get(const Plan& plan) {
  const std::string identity = data_identity(plan.keys);
  const std::scoped_lock lock(mutex_);
  for (const auto* store : {&provided_, &kept_}) {
    if (const auto found = store->find(identity); found != store->end()) return found->second;
  }
  auto data = std::make_shared<const RunData>(make_run_data(plan));
  for (const std::string& note : data->notes) add_note(note);
  // A sweep over seeds may simulate more than fits at once.
  if (kept_bytes_ > memory_limit() / 16) {
    kept_.clear();
    kept_bytes_ = 0;
  }
  kept_bytes_ += data_bytes(*data) + static_cast<double>(identity.size());
  kept_.emplace(identity, data);
  return data;
}

void DataCache::provide(const Keys& keys, RunData data) {
  const std::scoped_lock lock(mutex_);
  provided_[data_identity(keys)] = std::make_shared<const RunData>(std::move(data));
}

void DataCache::note(const std::vector<Finding>& findings) {
  const std::scoped_lock lock(mutex_);
  for (const Finding& finding : findings) add_note(finding.text());
}

void DataCache::add_note(const std::string& text) {
  if (std::ranges::count(notes_, text) == 0) notes_.push_back(text);
}

std::vector<std::string> DataCache::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

}  // namespace placer::host
