#pragma once

#include <placer/abi.h>

#include <limits>
#include <string>
#include <vector>

#include "framework/common/tensor.hpp"

namespace placer::host {

// Known functions of time, on a grid of their own.
class Covariates {
 public:
  // `times` ascend, and are in a model's units: days, for dates. `values` is times x names.
  Covariates(std::vector<std::string> column_names, std::vector<double> row_times, Tensor table,
             bool is_piecewise_constant,
             double stand_in = std::numeric_limits<double>::quiet_NaN());
  Covariates(const Covariates&) = delete;
  Covariates& operator=(const Covariates&) = delete;

  static const Covariates& none();
  const placer_covariates* abi() const { return &abi_; }

  const std::vector<std::string> names;
  const std::vector<double> times;
  const Tensor values;
  const bool piecewise_constant;

 private:
  std::vector<const char*> name_list_;
  placer_covariates abi_{};
};

}  // namespace placer::host
