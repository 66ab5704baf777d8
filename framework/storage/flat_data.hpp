#pragma once

#include "framework/storage/record.hpp"

namespace placer::host::storage {

// Each table of covariates once, end to end. All are empty if no series has any.
struct FlatCovariates {
  std::vector<std::string> names;
  std::vector<double> times;
  Tensor values;
  std::vector<std::size_t> table_rows;  // 0 stands for no covariates
  std::vector<std::size_t> table_is_constant;
  std::vector<std::size_t> series_table;
};

// The data as a file holds them, so that a thousand series cost no more objects than one.
struct FlatData {
  Series joined;  // every series, end to end
  std::vector<std::string> series_names;
  std::vector<std::size_t> series_steps;
  FlatCovariates covariates;
  StoredData rest;  // without its series
};

FlatData flatten(StoredData data);
// Throws std::runtime_error if the lengths do not add up.
StoredData unflatten(FlatData flat);

}  // namespace placer::host::storage
