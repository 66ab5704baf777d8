// Holds a model's use of time and covariates against its data, before any filter runs.
#pragma once

#include "framework/assembly/assembly.hpp"

namespace placer::host {

// The first covariate that the model says it needs, and that `table` lacks. That may be null.
std::optional<std::string> lacking_covariate(const Instance& model, const Covariates* table);

// `Series::time` of each step.
std::vector<double> step_times(const Series& series);

// Whether the table has values at a time, in a model's units. It allows the round-off that the SDK
// does.
bool covers_time(const Covariates& table, double time);

// Throws KeyError unless each series has the covariates that the model needs, at all its times and
// `horizon` steps beyond. `source` is that of the covariates, or null.
void check_covariates(const Instance& model, const std::vector<Series>& all, std::size_t horizon,
                      const DataSource* source);

// Whether the model's draws change with the times, at the same random numbers. `inputs` has the
// controls, times and covariates to try, and any observations.
bool reads_time(const Instance& model, std::span<const double> parameters, const Series& inputs);

// Those of the data that hold for this model.
std::vector<Finding> data_findings(const Assembly& assembly);

}  // namespace placer::host
