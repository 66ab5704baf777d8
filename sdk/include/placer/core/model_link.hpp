#pragma once

#include <placer/abi/model.h>

#include <placer/autodiff/real.hpp>

namespace placer {

// The model as a proposal sees it. Gradients flow through every call, to its arguments and to the
// model's parameters. With an empty `previous`, the transition is the initial distribution.
class ModelLink {
 public:
  // The SDK links a proposal's member `model` to the model of the run.
  ModelLink() = default;
  explicit ModelLink(const placer_instance* model);

  // The model's samplers and densities, for `require` and for kernels.
  const placer_model& operations() const { return *operations_; }
  // Its means and factors, likewise, and its `structure`.
  const placer_moments& moments() const { return moments_; }

  // In `configure`: refuses the run unless the model has the operation. `what` names it, such as
  // "the mean of its transition".
  static void require(const placer_operation& operation, const char* what);

  // The draw of x_t given x_{t-1} that this standard normal noise gives.
  State transition_sample(const State& previous, const State& noise) const;
  // The log-density log f(x_t | x_{t-1}).
  Real transition_density(const State& previous, const State& state) const;
  // The log-density log g(y_t | x_t), of the components of this step's observation that are not
  // missing.
  Real observation_density(const State& state) const;
  // The mean of x_t given x_{t-1}.
  State transition_mean(const State& previous) const;
  // The lower Cholesky factor of its covariance.
  Matrix<Real> transition_factor(const State& previous) const;
  // The mean of y_t given x_t.
  State observation_mean(const State& state) const;
  // The lower Cholesky factor of its covariance.
  Matrix<Real> observation_factor(const State& state) const;

  // For hand-written kernels: passes a call of the proposal on to the model.
  void forward(const placer_operation& operation, const placer_call& call) const;
  // The same in the backward pass.
  void backward(const placer_operation& operation, const placer_call& call,
                const placer_adjoint& adjoint) const;

 private:
  // With no value rows the result is the log-density.
  State apply(const placer_operation& operation, const State& previous, const State& state,
              const State& noise, size_t value_rows) const;

  const placer_instance* model_ = nullptr;
  const placer_model* operations_ = nullptr;
  placer_moments moments_{};
};

}  // namespace placer
