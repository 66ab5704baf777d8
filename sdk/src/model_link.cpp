#include <algorithm>
#include <placer/autodiff/rows.hpp>
#include <placer/core/error.hpp>
#include <placer/core/model_link.hpp>

namespace placer {
namespace {

void throw_unless_ok(placer_status status, const placer_error& error) {
  if (status == PLACER_OK) return;
  if (status == PLACER_BAD_INPUT) refuse("", "in the model: ", error.message);
  throw std::runtime_error(concat("in the model: ", error.message));
}

// The model's call for rows that hold `previous`, `state` and `noise`, one after another.
struct LinkedCall {
  size_t previous_rows, state_rows;
  bool density;
  bool scored;  // a last row of output stands for the score of the model's draws

  placer_call make(const RowCall& rows) const {
    placer_call call = detail::Frame::current().call;
    call.block = {rows.count / rows.lanes, rows.lanes, rows.count};
    call.previous = previous_rows != 0 ? rows.inputs[0] : nullptr;
    call.state = state_rows != 0 ? rows.inputs[previous_rows] : nullptr;
    call.noise = rows.inputs[previous_rows + state_rows];
    call.values = density ? nullptr : rows.outputs.data;
    call.log_density = density ? rows.outputs.data : nullptr;
    return call;
  }

  placer_adjoint make_adjoint(const RowCall& rows) const {
    const bool wanted = rows.by_inputs.data != nullptr;
    return {.size = sizeof(placer_adjoint),
            .values = density ? nullptr : rows.by_outputs.data,
            .log_density = density ? rows.by_outputs.data : nullptr,
            .previous = wanted && previous_rows != 0 ? rows.by_inputs[0] : nullptr,
            .state = wanted && state_rows != 0 ? rows.by_inputs[previous_rows] : nullptr,
            .model_parameters = detail::Frame::current().adjoint->model_parameters,
            .score = scored ? rows.by_outputs[rows.by_outputs.rows - 1] : nullptr};
  }
};

// The ABI has one stride for all clouds of a call.
RowCall with_one_stride(RowCall rows) {
  if (rows.inputs.rows <= 1 || rows.inputs.stride == rows.count) return rows;
  const Rows<double> copy{detail::Frame::current().numbers(rows.inputs.rows * rows.count),
                          rows.inputs.rows, rows.count};
  for (size_t k = 0; k < copy.rows; ++k) std::copy_n(rows.inputs[k], rows.count, copy[k]);
  rows.inputs = copy;
  return rows;
}

Matrix<Real> lower_triangle(size_t size, State entries) {
  Matrix<Real> factor(size, size, std::move(entries));
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = i + 1; j < size; ++j) factor(i, j) = 0.0;
  }
  return factor;
}

}  // namespace

ModelLink::ModelLink(const placer_instance* model) : model_(model) {
  if (model == nullptr) refuse("", "a proposal needs a model");
  operations_ = static_cast<const placer_model*>(model->find(model, PLACER_MODEL_ID));
  const void* const moments = model->find(model, PLACER_MOMENTS_ID);
  if (moments != nullptr) moments_ = *static_cast<const placer_moments*>(moments);
}

void ModelLink::require(const placer_operation& operation, const char* what) {
  if (operation.forward != nullptr) return;
  refuse("", "it needs a model that gives ", what, "; choose the bootstrap proposal instead");
}

void ModelLink::forward(const placer_operation& operation, const placer_call& call) const {
  require(operation, "an operation that this one lacks");
  placer_call passed = call;
  passed.size = sizeof passed;
  passed.parameters = std::exchange(passed.model_parameters, nullptr);
  placer_error error;
  throw_unless_ok(operation.forward(model_, &passed, &error), error);
}

void ModelLink::backward(const placer_operation& operation, const placer_call& call,
                         const placer_adjoint& adjoint) const {
  if (operation.backward == nullptr) refuse("", "it needs a model that has gradients");
  placer_call passed = call;
  passed.size = sizeof passed;
  passed.parameters = std::exchange(passed.model_parameters, nullptr);
  placer_adjoint passed_adjoint = adjoint;
  passed_adjoint.size = sizeof passed_adjoint;
  passed_adjoint.parameters = std::exchange(passed_adjoint.model_parameters, nullptr);
  placer_error error;
  throw_unless_ok(operation.backward(model_, &passed, &passed_adjoint, &error), error);
}

State ModelLink::apply(const placer_operation& operation, const State& previous, const State& state,
                       const State& noise, size_t value_rows) const {
  for (const State* cloud : {&previous, &state}) {
    if (!cloud->empty()) detail::same_size(cloud->size(), operations_->dimensions.state);
  }
  State inputs = previous;
  inputs.insert(inputs.end(), state.begin(), state.end());
  inputs.insert(inputs.end(), noise.begin(), noise.end());
  const LinkedCall linked{previous.size(), state.size(), value_rows == 0,
                          !noise.empty() && detail::Frame::wants_score()};
  const placer_adjoint* const adjoint = detail::Frame::current().adjoint;
  State outputs = on_rows(
      inputs, std::max<size_t>(value_rows, 1) + (linked.scored ? 1 : 0),
      adjoint != nullptr && adjoint->model_parameters != nullptr,
      [&](const RowCall& rows) {
        forward(operation, linked.make(with_one_stride(rows)));
        if (linked.scored) std::fill_n(rows.outputs[value_rows], rows.count, 0.0);
      },
      [this, linked, operation](const RowCall& rows) {
        backward(operation, linked.make(with_one_stride(rows)), linked.make_adjoint(rows));
      });
  if (linked.scored) {
    detail::Frame::current().score += outputs.back();
    outputs.pop_back();
  }
  return outputs;
}

State ModelLink::transition_sample(const State& previous, const State& noise) const {
  detail::same_size(noise.size(), operations_->transition_noise);
  return apply(operations_->transition_sample, previous, {}, noise, operations_->dimensions.state);
}

Real ModelLink::transition_density(const State& previous, const State& state) const {
  return apply(operations_->transition_density, previous, state, {}, 0)[0];
}

Real ModelLink::observation_density(const State& state) const {
  return apply(operations_->observation_density, {}, state, {}, 0)[0];
}

State ModelLink::transition_mean(const State& previous) const {
  return apply(moments_.transition_mean, previous, {}, {}, operations_->dimensions.state);
}

State ModelLink::observation_mean(const State& state) const {
  return apply(moments_.observation_mean, {}, state, {}, operations_->dimensions.observation);
}

// A constant factor is taken at the origin, once for all particles.
Matrix<Real> ModelLink::transition_factor(const State& previous) const {
  const size_t size = operations_->dimensions.state;
  const bool constant = (moments_.structure & PLACER_CONSTANT_TRANSITION_FACTOR) != 0;
  return lower_triangle(
      size, apply(moments_.transition_factor, constant ? State(previous.size()) : previous, {}, {},
                  size * size));
}

Matrix<Real> ModelLink::observation_factor(const State& state) const {
  const size_t size = operations_->dimensions.observation;
  const bool constant = (moments_.structure & PLACER_CONSTANT_OBSERVATION_FACTOR) != 0;
  return lower_triangle(size, apply(moments_.observation_factor, {},
                                    constant ? State(state.size()) : state, {}, size * size));
}

}  // namespace placer
