#pragma once

#include <placer/abi/operation.h>

#include <placer/core/vector.hpp>
#include <string_view>

namespace placer {

namespace detail {
double covariate_at(const placer_covariates* table, std::string_view name, double time);
}

// What all particles share. NaN marks a component that is missing, or not known yet.
struct Step {
  size_t index;                             // the step t, from 0
  Span<const double> observation;           // the observation y_t
  Span<const double> previous_observation;  // the observation y_{t-1}
  Span<const double> control;  // the known inputs of this step; empty in a model without them
  // In the units of the data's time column; for dates, days since 1970. Without such a column it
  // is the index.
  double time;
  double dt;                            // the time since the previous step; 0 at step 0
  const placer_covariates* covariates;  // the table behind `covariate`

  // A column of `[data.covariates]` at this step's time. Stops the run if there is none.
  double covariate(std::string_view name) const { return covariate(name, time); }
  // The same at any time, interpolated. A time outside the table stops the run.
  double covariate(std::string_view name, double at) const {
    return detail::covariate_at(covariates, name, at);
  }
};

}  // namespace placer
