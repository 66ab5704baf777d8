// A method's first evaluated run, with what it inferred: what the charts over time draw from.
#pragma once

#include "framework/report/charts.hpp"

namespace placer::host::analysis {

inline constexpr std::size_t most_charted_observations = 2;

struct InferredRun {
  const Method* method;
  Style style;
  RunRecord record;
  std::vector<double> times;  // of the first series, on its axis

  const Inference& inference() const { return record.inference.values; }
  const Series& series() const { return record.data.series[0]; }

  Axis time_axis() const;
  std::string origin() const;
  // The title of the data's column; for simulated data, the model's name if it has one.
  std::string observation_name(std::size_t coordinate) const;
  // For the names of files, which do not change with the model.
  std::string column_name(std::size_t coordinate) const;
};

// Leaves out the methods without such a run.
std::vector<InferredRun> read_inferred(const ChartSource& source,
                                       const std::vector<const Method*>& methods);

// Bands hide each other, so each method has its own charts, and only these leading ones have any.
std::vector<const InferredRun*> leading_runs(const std::vector<InferredRun>& all);

// The length of the last axis.
std::size_t coordinates_of(const Tensor& tensor);
// One number from each of the first `steps` rows; empty if the tensor has no such numbers.
std::vector<double> along_steps(const Tensor& tensor, std::size_t steps, std::size_t offset);

// "state", or "state 2" of several.
std::string numbered_state(std::size_t coordinate, std::size_t dimension);
// Named as by the model, or else by number. A discrete one has whole ticks.
Axis state_axis(const Coordinates& coordinates, std::size_t coordinate, std::size_t dimension);

// Two standard deviations each way, within the coordinate's domain.
Interval two_deviations(double mean, double variance, bool non_negative);

}  // namespace placer::host::analysis
