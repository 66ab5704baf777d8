// The operations of a filter in one dimension, each in one pass with its adjoint.
#pragma once

#include <placer/model.hpp>

#include "../../affine/affine_normal.hpp"

namespace placer::linear {

// One equation of the model: N(gain u, factor^2). Given an adjoint, `run` is the backward pass.
struct Equation {
  const placer_call& call;
  const Parameter &gain, &factor;
  affine::AffineNormal normal{call.block, 0, *gain.data(), *factor.data()};

  bool covers(op::TransitionSample /*tag*/) const { return call.previous != nullptr; }
  bool covers(op::TransitionMean /*tag*/) const { return call.previous != nullptr; }
  bool covers(op::TransitionDensity /*tag*/) const {
    return call.previous != nullptr && normal.has_density();
  }
  bool covers(op::ObservationDensity /*tag*/) const {
    return !std::isnan(call.observation[0]) && normal.has_density();
  }

  void run(op::TransitionSample /*tag*/) const {
    normal.sample(call.previous, call.noise, call.values);
  }
  void run(op::TransitionMean /*tag*/) const { normal.sample(call.previous, 0.0, call.values); }
  void run(op::TransitionDensity /*tag*/) const {
    normal.log_density(call.previous, call.state, call.log_density);
  }
  void run(op::ObservationDensity /*tag*/) const {
    normal.log_density(call.state, call.observation[0], call.log_density);
  }

  void run(op::TransitionSample /*tag*/, const placer_adjoint& by) const {
    add(normal.sample_backward(call.previous, call.noise, by.values, by.previous));
  }
  void run(op::TransitionMean /*tag*/, const placer_adjoint& by) const {
    add(normal.sample_backward(call.previous, 0.0, by.values, by.previous));
  }
  void run(op::TransitionDensity /*tag*/, const placer_adjoint& by) const {
    add(normal.log_density_backward(call.previous, call.state, by.log_density, by.previous,
                                    by.state));
  }
  void run(op::ObservationDensity /*tag*/, const placer_adjoint& by) const {
    add(normal.log_density_backward(call.state, call.observation[0], by.log_density, by.state,
                                    nullptr));
  }

  void add(const affine::Adjoints& sums) const {
    affine::add_adjoint(gain, 0, sums.gain, call.block.lanes);
    affine::add_adjoint(factor, 0, sums.deviation, call.block.lanes);
  }
};

template <class Tag>
concept HasKernel = requires(const Equation& equation) { equation.covers(Tag()); };

}  // namespace placer::linear
