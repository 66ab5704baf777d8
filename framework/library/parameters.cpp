// How a `ParticleFilter` is made, and its parameters.
#include <algorithm>

#include "framework/library/filter_state.hpp"
#include "framework/running/serial_blas.hpp"

namespace placer {
namespace {

using host::FilterState;
using host::Machine;
using host::ParameterSpace;

std::shared_ptr<const FilterState> state_at_start(std::shared_ptr<const Machine> machine,
                                                  ParameterSpace space) {
  std::vector<double> point = space.initial_point();
  return std::make_shared<const FilterState>(
      std::move(machine), std::make_shared<const ParameterSpace>(std::move(space)),
      std::move(point));
}

Parameters by_name(const ParameterSpace& space, std::span<const double> values) {
  Parameters named;
  for (const host::Parameter& each : space.parameters()) {
    named.emplace(each.name,
                  host::public_array(each.shape, values.subspan(each.offset, each.count)));
  }
  return named;
}

std::span<const double> read_point(const Array& point, const FilterState& state) {
  return host::read_vector("point", point, state.point.size(), host::Gaps::refused);
}

std::vector<double> values_with(const Parameters& parameters, const FilterState& state) {
  std::vector<double> values = state.space->user_values(state.point);
  host::read_parameters(parameters, *state.space, values);
  return values;
}

// A plugin may have built on a parameter that it need not learn, say on a covariance being
// singular. So it is created again when such a one changes.
std::shared_ptr<const Machine> machine_for(std::span<const double> values,
                                           const FilterState& state) {
  const std::vector<double> before = state.space->user_values(state.point);
  std::optional<host::Recipe> recipe;
  for (const host::Parameter& each : state.space->parameters()) {
    if (each.learned || each.slice(values) == each.slice(before)) continue;
    if (!recipe) recipe = state.machine->recipe;
    for (host::PluginChoice* choice : {&recipe->model, &recipe->proposal, &recipe->resampler}) {
      if (!each.name.starts_with(host::kind_name(choice->plugin.kind()))) continue;
      choice->values[each.setting->name] = each.slice(values);
    }
  }
  if (!recipe) return state.machine;
  return std::make_shared<const Machine>(std::move(*recipe), state.machine->threads());
}

}  // namespace

ParticleFilter::ParticleFilter(const FilterOptions& options) {
  const host::SerialBlas blas;  // a plugin may change the number of its threads as it loads
  const auto machine =
      std::make_shared<const Machine>(host::read_options(options), options.threads);
  state_ = state_at_start(machine, machine->parts.space);
}

placer_dimensions ParticleFilter::dimensions() const {
  return state_->machine->parts.model.dimensions();
}

Parameters ParticleFilter::parameters() const {
  return by_name(*state_->space, state_->space->user_values(state_->point));
}

void ParticleFilter::set_parameters(const Parameters& parameters) {
  const std::vector<double> values = values_with(parameters, *state_);
  const auto machine = machine_for(values, *state_);
  ParameterSpace space = machine->parts.space;
  const auto same = [](const host::Parameter& a, const host::Parameter& b) {
    return a.name == b.name && a.count == b.count;
  };
  if (!std::ranges::equal(space.parameters(), state_->space->parameters(), same)) {
    host::refuse_argument("parameters",
                          "at these values the plugins have other parameters; make a new filter");
  }
  space.restart_at(values);
  state_ = state_at_start(machine, std::move(space));
}

Array ParticleFilter::unconstrained() const { return host::public_array(state_->point); }

void ParticleFilter::set_unconstrained(const Array& point) {
  const std::span numbers = read_point(point, *state_);
  state_ = std::make_shared<const FilterState>(state_->machine, state_->space,
                                               std::vector(numbers.begin(), numbers.end()));
}

Parameters ParticleFilter::constrain(const Array& point) const {
  return by_name(*state_->space, state_->space->user_values(read_point(point, *state_)));
}

Array ParticleFilter::unconstrain(const Parameters& parameters) const {
  return host::public_array(state_->space->point_from_values(values_with(parameters, *state_)));
}

}  // namespace placer
