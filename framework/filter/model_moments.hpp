#pragma once

#include "framework/filter/calls.hpp"
#include "framework/filter/memory.hpp"
#include "framework/filter/summary.hpp"

namespace placer::host {

// The mean and variance of a transition or an observation over a cloud, by the law of total
// variance, from the model's own means and factors. Unlike those of draws, they miss no rare event
// and no part of a tail.
class ModelMoments {
 public:
  enum class Of { transition, observation };

  ModelMoments(const Part& model, const placer_dimensions& dimensions, Of what);

  // Whether the model has both, at a cost that does not dwarf that of drawing.
  bool available() const { return available_; }

  // `call` is the one that drew the equally weighted cloud that `drawn` summarises, in one entry.
  // Replaces that mean and variance, but not those of angles. `spare` holds a cloud of means.
  // Returns whether the draws were exact already and will stay so, as with additive Gaussian noise.
  bool correct(placer_call call, const double* weights, const Coordinates& coordinates,
               double* spare, Moments& drawn);

 private:
  void average_noise_variances(placer_call call);

  Operation mean_, factor_;
  std::size_t states_, width_;
  bool constant_factor_ = false, available_ = false;
  placer_block piece_{};  // the factors of a whole cloud would be too large
  Buffer inputs_, factors_;
  std::vector<double> noise_variances_;
};

}  // namespace placer::host
