// The adjoint of the reflections for few particles, on a tape of its own.
#pragma once

#include "../../multivariate_placement/few_particles.hpp"

namespace placer::multivariate {

inline void reflect_backward(const Cloud<double>& cloud, const Matrix<double>& by_placed,
                             Cloud<double>& by_cloud) {
  Tape tape;
  const Matrix<Var> positions(cloud.dimension(), cloud.size(),
                              tape.inputs(cloud.positions.entries()));
  const Vector<Var> log_weights = tape.inputs(cloud.log_weights);
  const Vector<Var> placed = reflect_to_equal_weights(positions, log_weights).entries();
  for (size_t n = 0; n < placed.size(); ++n) tape.seed(placed[n], by_placed.entries()[n]);
  tape.sweep();
  const auto adjoints = [&](const Vector<Var>& inputs) {
    return tabulate(inputs.size(), [&](size_t n) { return tape.adjoint(inputs[n]); });
  };
  by_cloud.positions.entries() = adjoints(positions.entries());
  by_cloud.log_weights = adjoints(log_weights);
}

}  // namespace placer::multivariate
