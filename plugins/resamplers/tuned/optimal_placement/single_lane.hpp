// One filter of a block whose lanes do not match this build's vectors, copied out as a cloud alone.
#pragma once

#include "large_cloud.hpp"

namespace placer::placement {

class SingleLane {
 public:
  SingleLane(const placer_resample_call& call, size_t lane, double tail_scale)
      : call_(call), lane_(lane), n_(call.block.particles), tail_scale_(tail_scale) {
    alone_.block = {n_, 1, n_};
    alone_.positions = positions_.data();
    alone_.weights = weights_.data();
    alone_.workspace = static_cast<char*>(call.workspace) + lane * LargeCloud::saved_bytes(n_);
  }

  void forward() {
    Vector<double> placed(n_);
    alone_.new_positions = placed.data();
    LargeCloud(alone_, tail_scale_).forward();
    for (size_t i = 0; i < n_; ++i) call_.new_positions[at(i)] = placed[i];
  }

  void backward(const placer_resample_adjoint& adjoint) const {
    const Vector<double> by_placed = read(adjoint.new_positions);
    Vector<double> by_positions(n_), by_log_weights(n_);
    LargeCloud(alone_, tail_scale_)
        .backward({sizeof adjoint, by_placed.data(), nullptr, by_positions.data(),
                   by_log_weights.data()});
    for (size_t i = 0; i < n_; ++i) {
      adjoint.positions[at(i)] += by_positions[i];
      adjoint.log_weights[at(i)] += by_log_weights[i];
    }
  }

 private:
  size_t at(size_t particle) const { return particle * call_.block.lanes + lane_; }
  Vector<double> read(const double* row) const {
    return tabulate(n_, [&](size_t i) { return row[at(i)]; });
  }

  const placer_resample_call& call_;
  size_t lane_, n_;
  double tail_scale_;
  Vector<double> positions_ = read(call_.positions);
  Vector<double> weights_ = read(call_.weights);
  placer_resample_call alone_ = call_;
};

}  // namespace placer::placement
