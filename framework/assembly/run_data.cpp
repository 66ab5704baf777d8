#include "framework/assembly/run_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "framework/common/memory.hpp"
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

Instance true_model(const SimulationPlan& simulation, const Document& document) try {
  // With the seed itself, a model with random initial values would start at the truth.
  return instantiate("data.simulate", simulation.model,
                     {.dimensions = {.control = simulated_control_count(simulation)},
                      .steps = std::ranges::max(simulation.steps),
                      .seed = ~simulation.seed});
} catch (const KeyError& error) {
  document.refuse(error.key, error.what());
}

void check_simulation_size(const Document& document, const SimulationPlan& simulation,
                           const placer_dimensions& dimensions) {
  const double steps = std::accumulate(simulation.steps.begin(), simulation.steps.end(), 0.0);
  const double numbers =
      steps * static_cast<double>(dimensions.state + dimensions.observation + dimensions.control);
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

RunData simulate_run_data(const SimulationPlan& simulation, const Document& document) {
  const std::size_t controls = simulated_control_count(simulation);
  const Instance model = true_model(simulation, document);
  if (model.dimensions().control != controls) {
    document.refuse(
        "data.simulate.controls",
        fmt::format("the {} takes {} control inputs, and [data.simulate] gives {}; set "
                    "`controls` or `random_controls`",
                    model.plugin().description().title(), model.dimensions().control, controls));
  }
  check_simulation_size(document, simulation, model.dimensions());

  RunData data;
  for (std::size_t i = 0; i < simulation.steps.size(); ++i) {
    if (stop_requested()) throw Stopped();
    Series series =
        simulate(model.component(), model.initial_parameters(), simulation.steps[i],
                 {.controls = simulated_controls(simulation, i)}, {simulation.seed, 0, i});
    if (simulation.steps.size() > 1) series.name = std::to_string(i + 1);
    data.series.push_back(std::move(series));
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
}

RunData make_run_data(const Plan& plan) {
  if (plan.simulation) return simulate_run_data(*plan.simulation, *plan.document);
  try {
    return {load_data(*plan.file)};
  } catch (const InputError& error) {
    plan.refuse({}, error.what());  // the line that matters is the data file's
  }
}

double data_bytes(const RunData& data) {
  double bytes = 0;
  for (const Series& series : data.series) {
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
  std::vector<std::string> notes = data->notes;
  for (const Finding& finding : data->findings) notes.push_back(finding.text());
  for (const std::string& note : notes) {
    if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
  }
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

std::vector<std::string> DataCache::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

}  // namespace placer::host
