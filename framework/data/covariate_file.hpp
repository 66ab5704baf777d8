#pragma once

#include "framework/data/load.hpp"

namespace placer::host {

// Reads the table of [data.covariates], and gives each series its covariates, with dates as days.
// The series must have times. Throws InputError as `load_data` does.
void add_covariates(Data& data, const DataSource& source);

}  // namespace placer::host
