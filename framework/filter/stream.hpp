#pragma once

#include "framework/filter/direct.hpp"
#include "framework/filter/inference.hpp"

namespace placer::host {

// Filter 0 of a batch, for observations that arrive one at a time. It keeps two rows of data and
// one cloud, and gives the numbers that `infer` gives.
class Stream {
 public:
  // The filter must outlive it.
  Stream(const Filter& filter, std::vector<double> parameters, const RandomKey& key,
         const Execution& execution);
  ~Stream();

  // Returns the increment of the log-likelihood. If it throws, no step was taken. Either every
  // step has a time, later than the last, or none has.
  double observe(std::span<const double> observation, std::span<const double> control,
                 std::optional<double> time = {});
  void set_covariates(std::shared_ptr<const Covariates> covariates);
  std::size_t steps() const;
  double log_likelihood() const;

  // These three need a step to have been taken.
  WeightedCloud cloud() const;
  double effective_sample_size() const;
  Moments filtering(const std::vector<double>& quantiles) const;

  // Of the state and of the observation, for each step up to the horizon. `controls` has a row for
  // each, or is empty to hold the latest. `times` has one for each, if the steps have times.
  std::pair<Moments, Moments> forecast(const InferenceSettings& settings, const Tensor& controls,
                                       std::span<const double> times = {}) const;

 private:
  struct Run;
  std::unique_ptr<Run> run_;
};

}  // namespace placer::host
