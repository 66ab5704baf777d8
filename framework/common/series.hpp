#pragma once

#include <memory>
#include <string>
#include <vector>

#include "framework/common/covariates.hpp"

namespace placer::host {

inline constexpr double day_seconds = 86400;

// One time series, ready for the filter.
struct Series {
  std::string name;
  Tensor observations;  // steps x observation; NaN where missing
  Tensor controls;      // steps x control, or empty
  Tensor states;        // steps x state where the true states are known, or empty
  // One for each step, or empty. Dates are seconds since 1970-01-01.
  std::vector<double> times;
  bool times_are_dates = false;
  std::size_t first_step = 0;  // that of row 0, where these are the latest rows of a stream
  std::shared_ptr<const Covariates> covariates;  // may be null

  std::size_t steps() const { return observations.shape(0); }
  // As a model sees them: dates are days, and without times a step's time is its number. Beyond
  // the last row, steps are as far apart as the rows are on average.
  double time(std::size_t step) const;
  double dt(std::size_t step) const;
  const placer_covariates* covariate_table() const {
    return (covariates ? *covariates : Covariates::none()).abi();
  }
};

}  // namespace placer::host
