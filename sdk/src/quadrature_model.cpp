#include "quadrature_model.hpp"

#include <algorithm>

namespace placer::detail {

CoordinateModel::CoordinateModel(const Model& model, const Series& series, size_t coordinate)
    : model_(model),
      series_(series),
      coordinate_(coordinate),
      moments_(*static_cast<const placer_moments*>(
          model.instance()->find(model.instance(), PLACER_MOMENTS_ID))),
      mean_{moments_.transition_mean, model.dimensions.state, coordinate},
      deviation_{moments_.transition_factor, square(model.dimensions.state),
                 coordinate * (model.dimensions.state + 1)},
      density_{model.operations().observation_density, 0, 0} {}

Gaussians CoordinateModel::transition(size_t step, const Grid& previous) const {
  return {run(mean_, step, previous, nullptr), run(deviation_, step, previous, nullptr)};
}

void CoordinateModel::pull_back_transition(size_t step, const Grid& previous,
                                           const Gaussians& adjoints) const {
  run(mean_, step, previous, &adjoints.mean);
  run(deviation_, step, previous, &adjoints.deviation);
}

Vector<double> CoordinateModel::log_observation_density(size_t step, const Grid& grid) const {
  return run(density_, step, grid, nullptr);
}

void CoordinateModel::pull_back_observation(size_t step, const Grid& grid,
                                            const Vector<double>& adjoints) const {
  run(density_, step, grid, &adjoints);
}

Vector<double> CoordinateModel::run(const Output& output, size_t step, const Grid& grid,
                                    const Vector<double>* adjoints) const {
  const placer_dimensions& dimensions = model_.dimensions;
  const bool density = output.rows == 0;
  // Every coordinate holds the grid, and the observations of the others count as missing.
  const Scratch<double> cloud(dimensions.state * grid.size);
  for (size_t k = 0; k < dimensions.state; ++k) {
    for (size_t i = 0; i < grid.size; ++i) cloud[k * grid.size + i] = grid[i];
  }
  const Vector<double> observed = tabulate(dimensions.observation, [&](size_t k) {
    return dimensions.state == 1 || k == coordinate_ ? series_.observations[step][k] : no_default;
  });
  const Vector<double> unknown(dimensions.observation, no_default);
  Vector<double> rows(std::max<size_t>(output.rows, 1) * grid.size);
  double* const row = rows.data() + output.row * grid.size;
  double* const values = density ? nullptr : rows.data();
  double* const log_density = density ? rows.data() : nullptr;

  const ParameterScope& parameters = ParameterScope::current();
  const placer_call call{
      .size = sizeof(placer_call),
      .block = {.particles = grid.size, .lanes = 1, .stride = grid.size},
      .step = step,
      .parameters = parameters.values,
      .observation = observed.data(),
      .previous_observation = step == 0 ? unknown.data() : series_.observations[step - 1],
      .control = dimensions.control == 0 ? nullptr : series_.controls[step],
      .previous = density || step == 0 ? nullptr : cloud.data(),
      .state = density ? cloud.data() : nullptr,
      .values = values,
      .log_density = log_density,
      .time = series_.time(step),
      .dt = series_.dt(step),
      .covariates = series_.covariates};
  const placer_adjoint adjoint{.size = sizeof(placer_adjoint),
                               .values = values,
                               .log_density = log_density,
                               .parameters = parameters.adjoints};
  placer_error error;
  if (adjoints != nullptr) std::copy(adjoints->begin(), adjoints->end(), row);
  const placer_status status =
      adjoints != nullptr ? output.operation.backward(model_.instance(), &call, &adjoint, &error)
                          : output.operation.forward(model_.instance(), &call, &error);
  if (status == PLACER_BAD_INPUT) throw BadInput(error.setting, error.message);
  if (status != PLACER_OK) throw std::runtime_error(error.message);
  if (output.rows <= 1) return rows;
  return {row, row + grid.size};
}

}  // namespace placer::detail
