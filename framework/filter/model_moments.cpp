#include "framework/filter/model_moments.hpp"

#include <algorithm>
#include <cmath>

#include "framework/filter/layout.hpp"
#include "framework/kernels/summaries.hpp"

namespace placer::host {

ModelMoments::ModelMoments(const Part& model, const placer_dimensions& dimensions, Of what)
    : states_(dimensions.state),
      width_(what == Of::transition ? dimensions.state : dimensions.observation) {
  const auto* const table = model.find<placer_moments>(PLACER_MOMENTS_ID);
  if (table == nullptr) return;
  if (what == Of::transition) {
    mean_ = {&model, "transition_mean", table->transition_mean};
    factor_ = {&model, "transition_factor", table->transition_factor};
    constant_factor_ = (table->structure & PLACER_CONSTANT_TRANSITION_FACTOR) != 0;
  } else {
    mean_ = {&model, "observation_mean", table->observation_mean};
    factor_ = {&model, "observation_factor", table->observation_factor};
    constant_factor_ = (table->structure & PLACER_CONSTANT_OBSERVATION_FACTOR) != 0;
  }
  // A factor has width^2 rows, even where it is diagonal.
  available_ = mean_ && factor_ && width_ <= (constant_factor_ ? 64 : 8);
  if (!available_) return;
  piece_ = make_block(constant_factor_ ? PLACER_PADDING : 256, 1);
  inputs_ = Buffer(states_ * piece_.stride);
  factors_ = Buffer(width_ * width_ * piece_.stride);
}

bool ModelMoments::correct(placer_call call, const double* weights, const Coordinates& coordinates,
                           double* spare, Moments& drawn) {
  call.noise = nullptr;
  call.values = spare;
  mean_.forward(call);
  average_noise_variances(call);
  bool exact = constant_factor_;
  for (std::size_t k = 0; k < width_; ++k) {
    if (coordinates.is_angle(k)) continue;
    const RowMoments means =
        row_moments(call.block.particles, spare + k * call.block.stride, weights);
    const double variance = means.variance + noise_variances_[k];
    // Such as the variance of a heavy tail, which has no value.
    if (!std::isfinite(means.mean + variance)) continue;
    if (std::abs(drawn.variance.flat(k) - variance) <= 1e-10 * variance &&
        std::abs(drawn.mean.flat(k) - means.mean) <=
            1e-10 * (std::sqrt(variance) + std::abs(means.mean))) {
      continue;
    }
    exact = false;
    drawn.mean.flat(k) = means.mean;
    drawn.variance.flat(k) = variance;
  }
  return exact;
}

void ModelMoments::average_noise_variances(placer_call call) {
  const std::size_t count = constant_factor_ ? piece_.particles : call.block.particles;
  const std::size_t stride = call.block.stride;
  const double*& input = call.state != nullptr ? call.state : call.previous;
  const double* const cloud = input;
  if (cloud != nullptr) input = inputs_.data();
  call.block = piece_;
  call.values = factors_.data();
  noise_variances_.assign(width_, 0.0);
  for (std::size_t first = 0; first < count; first += piece_.particles) {
    const std::size_t length = call.block.particles = std::min(piece_.particles, count - first);
    for (std::size_t k = 0; cloud != nullptr && k < states_; ++k) {
      std::copy_n(cloud + k * stride + first, length, inputs_.data() + k * piece_.stride);
    }
    factor_.forward(call);
    for (std::size_t k = 0; k < width_; ++k) {
      for (std::size_t j = 0; j <= k; ++j) {
        const double* const entry = factors_.data() + (k * width_ + j) * piece_.stride;
        noise_variances_[k] += kernels::dot_product(length, entry, entry);
      }
    }
  }
  for (double& variance : noise_variances_) variance /= static_cast<double>(count);
}

}  // namespace placer::host
