#include "framework/filter/calls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "framework/common/error.hpp"
#include "framework/kernels/weights.hpp"

namespace placer::host {
namespace {

std::string at_step(std::size_t step) {
  return step == no_step ? "" : fmt::format(" at step {} (observation {})", step, step + 1);
}

const placer_model& model_table(const Part& part) {
  const auto* const table = part.find<placer_model>(PLACER_MODEL_ID);
  if (table == nullptr) throw InputError(part.title() + " has no table " PLACER_MODEL_ID);
  return *table;
}

}  // namespace

std::string Part::title() const { return fmt::format("the {} '{}'", kind, component.name); }

void Part::fail(std::string_view operation, std::size_t step, placer_status status,
                placer_error& error) const {
  error.message[sizeof error.message - 1] = '\0';
  const std::string text =
      fmt::format("{} failed in {}{}: {}", title(), operation, at_step(step),
                  error.message[0] != '\0' ? error.message : "no reason given");
  if (status == PLACER_BAD_INPUT) throw InputError(text);
  throw RunError(text);
}

void Part::blame(std::string_view operation, std::size_t step, std::string_view what) const {
  throw NumericalError(fmt::format(
      "{} gave {} in {}{}; try less extreme parameters, or test the plugin with `placer check {}`",
      title(), what, operation, at_step(step), component.name));
}

void Operation::require_finite(const placer_call& call, std::size_t rows) const {
  for (std::size_t k = 0; k < rows; ++k) {
    if (!kernels::all_finite(call.block.particles * call.block.lanes,
                             call.values + k * call.block.stride)) {
      part->blame(name, call.step, "a value that is NaN or infinite");
    }
  }
}

void Operation::require_density(const placer_call& call) const {
  const double* const end = call.log_density + call.block.particles * call.block.lanes;
  if (!std::all_of<const double*>(call.log_density, end, [](double x) { return x < HUGE_VAL; })) {
    part->blame(name, call.step, "a log-density of NaN or +infinity");
  }
}

ModelCalls::ModelCalls(const Part& part)
    : table(model_table(part)),
      transition_sample{&part, "transition_sample", table.transition_sample},
      transition_density{&part, "transition_density", table.transition_density},
      transition_mean{&part, "transition_mean"},
      observation_sample{&part, "observation_sample", table.observation_sample},
      observation_density{&part, "observation_density", table.observation_density} {
  const auto* const moments = part.find<placer_moments>(PLACER_MOMENTS_ID);
  if (moments != nullptr) transition_mean.functions = moments->transition_mean;
  for (const Operation* needed : {&transition_sample, &observation_sample, &observation_density}) {
    if (!*needed) throw InputError(fmt::format("{} lacks {}", part.title(), needed->name));
  }
}

StepData::StepData(const Part& model, const placer_dimensions& dimensions, const Series& series)
    : series_(series),
      dimensions_(dimensions),
      unknown_(dimensions.observation, std::numeric_limits<double>::quiet_NaN()) {
  const auto require = [&](const char* what, const Tensor& data, std::size_t wanted) {
    if (data.size() == series.steps() * wanted) return;
    throw InputError(fmt::format("{} takes {} {} at each step, but the data has {}", model.title(),
                                 wanted, what, data.dimension() == 2 ? data.shape(1) : 0));
  };
  require("observed components", series.observations, dimensions.observation);
  require("control inputs", series.controls, dimensions.control);
  if (!series.states.empty()) require("state components", series.states, dimensions.state);
}

placer_call StepData::call(const placer_block& block, std::size_t step, const double* parameters,
                           std::size_t known) const {
  const std::size_t first = series_.first_step, steps = series_.steps();
  const auto observation = [&, end = std::min(known, first + steps)](std::size_t at) {
    return at < end ? series_.observations.data() + (at - first) * dimensions_.observation
                    : unknown_.data();
  };
  return {
      .size = sizeof(placer_call),
      .block = block,
      .step = step,
      .parameters = parameters,
      .observation = observation(step),
      .previous_observation = observation(step - 1),
      .control = series_.controls.data() + std::min(step - first, steps - 1) * dimensions_.control,
      .time = series_.time(step),
      .dt = series_.dt(step),
      .covariates = series_.covariate_table()};
}

bool StepData::observed(std::size_t step) const {
  const double* const row =
      series_.observations.data() + (step - series_.first_step) * dimensions_.observation;
  return !std::all_of(row, row + dimensions_.observation, [](double y) { return std::isnan(y); });
}

}  // namespace placer::host
