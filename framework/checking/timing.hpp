// The time and the covariates under which a model is tried, for want of data.
#pragma once

#include <memory>

#include "framework/checking/numbers.hpp"
#include "framework/common/covariates.hpp"
#include "framework/loading/instance.hpp"

namespace placer::host::checking {

class Timing {
 public:
  explicit Timing(const Instance& model);

  // Whether the model has the table. One of release 1 has not, and reads neither time nor score.
  bool offered() const { return offered_; }
  // Short and long gaps in turn, none of them the typical one, and a start that is not 0: so a
  // model cannot pass by taking a step's number for its time.
  Numbers uneven_times(std::size_t steps, Generator generator) const;
  // Each keeps its typical value at all times. Those that the model has not named are 1.
  const placer_covariates* covariates() const { return covariates_->abi(); }
  // A line of `name = value` for each that it has named.
  std::string covariate_lines() const;

 private:
  bool offered_ = false;
  double typical_dt_ = 1;
  std::shared_ptr<const Covariates> covariates_;
};

}  // namespace placer::host::checking
