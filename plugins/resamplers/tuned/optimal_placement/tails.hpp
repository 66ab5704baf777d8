// The exponential tails of one cloud, added to what the linear part gave.
#pragma once

#include <placer/resampler.hpp>

namespace placer::placement {

struct EndWeights {
  double first, last;
};

// What the tails need of the sorted cloud.
struct Ends {
  EndWeights weights;
  double first_knot, last_knot;
};

class Tails {
 public:
  // A scale of NaN follows the cloud.
  Tails(const placer_resample_call& call, size_t lane, double scale, const Ends& ends)
      : call_(call), lane_(lane), n_(call.block.particles), scale_(scale), ends_(ends) {
    follows_cloud_ = std::isnan(scale) && (lower_count() != 0 || upper_start() < n_);
    if (follows_cloud_) measure_cloud();
  }

  void forward() const {
    for_each([&](size_t j, double distance) { call_.new_positions[at(j)] += scale_ * distance; });
  }

  // Returns the adjoints of the outermost weights, and adds that of the scale to the cloud's.
  EndWeights backward(const placer_resample_adjoint& adjoint) const {
    EndWeights by_ends{0, 0};
    for (size_t j = 0; j < lower_count(); ++j) {
      by_ends.first -= scale_ * adjoint.new_positions[at(j)] / ends_.weights.first;
    }
    for (size_t j = upper_start(); j < n_; ++j) {
      by_ends.last += scale_ * adjoint.new_positions[at(j)] / ends_.weights.last;
    }
    if (follows_cloud_ && scale_ != 0) scale_backward(adjoint);
    return by_ends;
  }

 private:
  size_t at(size_t particle) const { return particle * call_.block.lanes + lane_; }
  size_t lower_count() const { return static_cast<int>(ends_.first_knot); }
  size_t upper_start() const { return static_cast<int>(ends_.last_knot); }
  double floor_weight() const { return 1 / square(static_cast<double>(n_)); }

  // Calls visit(j, its distance from the cloud in scales).
  template <class Visit>
  void for_each(const Visit& visit) const {
    const auto n = static_cast<double>(n_);
    for (size_t j = 0; j < lower_count(); ++j) {
      visit(j, log(static_cast<double>(2 * j + 1) / (n * ends_.weights.first)));
    }
    for (size_t j = upper_start(); j < n_; ++j) {
      visit(j, log(n * ends_.weights.last / static_cast<double>(2 * (n_ - j) - 1)));
    }
  }

  // The weighted standard deviation. Each particle counts for 1/N^2 more, so that one heavy weight
  // does not shrink the tails to nothing.
  void measure_cloud() {
    const double origin = call_.positions[lane_];
    for (size_t i = 0; i < n_; ++i)
      mean_ += call_.weights[at(i)] * (call_.positions[at(i)] - origin);
    mean_ += origin;
    double variance = 0;
    for (size_t i = 0; i < n_; ++i) {
      const double offset = call_.positions[at(i)] - mean_;
      variance += (call_.weights[at(i)] + floor_weight()) * offset * offset;
      offset_sum_ += offset;
    }
    scale_ = sqrt(variance);
  }

  void scale_backward(const placer_resample_adjoint& adjoint) const {
    double by_scale = 0;
    for_each(
        [&](size_t j, double distance) { by_scale += adjoint.new_positions[at(j)] * distance; });
    const double by_variance = by_scale / (2 * scale_);
    const double by_mean = -2 * floor_weight() * offset_sum_ * by_variance;
    for (size_t i = 0; i < n_; ++i) {
      const double weight = call_.weights[at(i)];
      const double offset = call_.positions[at(i)] - mean_;
      adjoint.positions[at(i)] +=
          2 * (weight + floor_weight()) * offset * by_variance + weight * by_mean;
      adjoint.log_weights[at(i)] += weight * offset * (offset * by_variance + by_mean);
    }
  }

  const placer_resample_call& call_;
  size_t lane_;
  size_t n_;
  double scale_;
  Ends ends_;
  bool follows_cloud_;
  double mean_ = 0;
  double offset_sum_ = 0;
};

}  // namespace placer::placement
