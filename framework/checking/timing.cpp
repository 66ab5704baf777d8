#include "framework/checking/timing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace placer::host::checking {

Timing::Timing(const Instance& model) {
  const auto* const given = model.table<placer_timing>(PLACER_TIMING_ID);
  offered_ = given != nullptr;
  const placer_timing table = given ? *given : placer_timing{.typical_dt = 1};
  typical_dt_ = table.typical_dt;
  std::vector<std::string> names(table.covariate_names,
                                 table.covariate_names + table.covariate_count);
  Tensor values = Tensor::filled({2, names.size()});
  for (std::size_t row = 0; row < 2; ++row)
    std::copy_n(table.typical_covariates, names.size(), values.data() + row * names.size());
  // Wide enough for a model that looks far back.
  const double reach = 1e6 * typical_dt_;
  covariates_ = std::make_shared<const Covariates>(std::move(names), Numbers{-reach, reach},
                                                   std::move(values), false, 1.0);
}

Numbers Timing::uneven_times(std::size_t steps, Generator generator) const {
  Numbers times;
  double time = typical_dt_;
  for (std::size_t step = 0; step < steps; ++step) {
    time +=
        typical_dt_ * (step % 2 == 0 ? generator.uniform(1.3, 1.7) : generator.uniform(0.4, 0.7));
    times.push_back(time);
  }
  return times;
}

std::string Timing::covariate_lines() const {
  std::string lines;
  for (std::size_t k = 0; k < covariates_->names.size(); ++k)
    lines += fmt::format("covariate {} = {}\n", covariates_->names[k], covariates_->values.flat(k));
  return lines;
}

}  // namespace placer::host::checking
