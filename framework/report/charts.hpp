// The charts of one data set, by topic. Each function gives those that the runs have numbers for.
#pragma once

#include <optional>

#include "framework/report/lineup.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host::analysis {

struct ChartSource {
  const DataSet& data;
  Lineup lineup;
  double confidence = 0.95;
  std::vector<std::string>& warnings;

  // A file that can no longer be read gets a warning, and gives nothing.
  std::optional<RunRecord> read(const Run& run, const RunParts& parts) const;
  // "95%".
  std::string level() const;
};

inline constexpr RunParts no_parts{false, false, false, false, 0};

// Adds the chart if it has data. A remark is added to its title and its name.
void add_chart(std::vector<Chart>& charts, Chart chart, const std::string& remark = "");

// Differences from the baseline, accuracy against time, and results against a swept number.
std::vector<Chart> summary_charts(const ChartSource& source);
// Learning curves, the largest gradient component, and parameter paths.
std::vector<Chart> training_charts(const ChartSource& source);
std::vector<Chart> scan_charts(const ChartSource& source);
// Filtered and smoothed states, predicted observations, and the effective sample size.
std::vector<Chart> state_charts(const ChartSource& source);
// Forecasts beyond the data, and the check of fit by predictive ranks.
std::vector<Chart> prediction_charts(const ChartSource& source);
// A cloud before and after resampling, with its cdf.
std::vector<Chart> cloud_charts(const ChartSource& source);

}  // namespace placer::host::analysis
