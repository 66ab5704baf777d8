#include "framework/common/covariates.hpp"

namespace placer::host {

Covariates::Covariates(std::vector<std::string> column_names, std::vector<double> row_times,
                       Tensor table, bool is_piecewise_constant, double stand_in)
    : names(std::move(column_names)),
      times(std::move(row_times)),
      values(std::move(table)),
      piecewise_constant(is_piecewise_constant) {
  name_list_.reserve(names.size());
  for (const std::string& name : names) name_list_.push_back(name.c_str());
  abi_ = {.size = sizeof(placer_covariates),
          .count = names.size(),
          .names = name_list_.data(),
          .rows = times.size(),
          .times = times.data(),
          .values = values.data(),
          .interpolation = piecewise_constant ? PLACER_PIECEWISE_CONSTANT : PLACER_LINEAR,
          .stand_in = stand_in};
}

const Covariates& Covariates::none() {
  static const Covariates empty({}, {}, {}, false);
  return empty;
}

}  // namespace placer::host
