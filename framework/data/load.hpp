#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/common/finding.hpp"
#include "framework/common/series.hpp"
#include "framework/data/source.hpp"

namespace placer::host {

// Series that share their columns.
struct Data {
  std::vector<Series> series;
  std::vector<std::string> observation_names;
  std::vector<std::string> control_names;
  std::vector<std::string> state_names;
  std::string time_name;
  std::size_t missing = 0;  // observed numbers that are NaN, after the transform
  // Sentences for standard error: how much is missing, and what was guessed or left out.
  std::vector<std::string> notes;
  // What may make a run on these data useless. Each run keeps them among its own findings.
  std::vector<Finding> findings;
  std::optional<Finding> if_time_is_read;  // one more, for a model that reads it
  std::size_t added_starts = 0;            // steps of data.start, which are not missing data
};

// Reads text tables, workbooks, HDF5 datasets and .npy arrays, packed or not, told apart by their
// content. There is at least one series, and each has at least one step. Throws InputError with the
// file, the line, the cause and the key that settles it. Several threads may load at once.
Data load_data(const DataSource& source);

}  // namespace placer::host
