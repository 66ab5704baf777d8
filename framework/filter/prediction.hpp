#pragma once

#include <array>

#include "framework/filter/matched_noise.hpp"
#include "framework/filter/model_moments.hpp"
#include "framework/filter/stepper.hpp"

namespace placer::host {

// Moves a weighted cloud through the model alone, so that predictions mean the same for every
// proposal, resampler and kind of filter.
//
// The weight is first spread over equally weighted pairs of draws, a few hundred even for a single
// particle, and their noise is matched. So a prediction holds the model's own noise however few
// particles carry the weight, and for a linear model adds exactly that noise to the cloud's
// variance.
class Predictor {
 public:
  // The memory of an object, in numbers.
  static double size(const Filter& filter, const InferenceSettings& settings);

  Predictor(const Layout& layout, const Task& task, const InferenceSettings& settings);

  // From the cloud that has seen `known` observations; null before the first.
  void start(const double* cloud, const double* weights, std::size_t known);
  // Predicts the next step: `known`, then `known + 1`, and so on to the horizon.
  void advance();
  // Ranks the step's observation among its latest draws, as `Inference::predictive_rank` says.
  void write_ranks(const double* observed, double* ranks) const;

  // The draws of the state, or of the observation, and what they say.
  struct Predicted {
    Summariser summariser;
    Moments moments;  // with one entry
    ModelMoments model_moments;
    std::vector<bool> draws_are_exact;  // for each step ahead
  };
  const Predicted& state() const { return state_; }
  const Predicted& observation() const { return observation_; }

 private:
  Predicted prepare(ModelMoments::Of what, const InferenceSettings& settings) const;
  void predict(const Operation& sampler, placer_call call, std::size_t first_noise_row,
               std::size_t noise_rows, Predicted& predicted);

  const Layout& layout_;
  const Task& task_;
  const ModelCalls& model_;
  const StepData data_;
  const std::size_t noise_period_;
  MatchedNoise matched_noise_;
  const placer_block block_;
  const std::vector<double> weights_;
  std::vector<std::uint32_t> ancestors_;  // of each pair
  const Buffer noise_;
  std::array<Buffer, 2> states_;  // the latest first
  const Buffer observations_;
  Predicted state_, observation_;
  std::size_t known_ = 0, ahead_ = 0;
};

}  // namespace placer::host
