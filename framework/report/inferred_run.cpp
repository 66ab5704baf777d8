#include "framework/report/inferred_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace placer::host::analysis {
namespace {

std::string name_or(const std::vector<std::string>& names, std::size_t index,
                    const std::string& otherwise) {
  return index < names.size() && !names[index].empty() ? names[index] : otherwise;
}

}  // namespace

Axis InferredRun::time_axis() const {
  if (series().times.empty()) return {"step", Scale::whole};
  return series().times_are_dates ? Axis{"date", Scale::dates} : Axis{"time", Scale::whole};
}

std::string InferredRun::origin() const {
  return fmt::format("One filter of seed {}, at the final parameters{}.", record.summary.seed,
                     record.data.series.size() > 1 ? ", on the first series" : "");
}

std::string InferredRun::column_name(std::size_t coordinate) const {
  return name_or(record.data.observation_names, coordinate, "observation");
}

std::string InferredRun::observation_name(std::size_t coordinate) const {
  std::string own =
      name_or(inference().observation_coordinates.names, coordinate, column_name(coordinate));
  if (record.summary.settings.contains("data.simulate.steps")) return own;
  return name_or(record.data.observation_names, coordinate, own);
}

std::vector<InferredRun> read_inferred(const ChartSource& source,
                                       const std::vector<const Method*>& methods) {
  RunParts parts = no_parts;
  parts.data = parts.inference = true;
  std::vector<InferredRun> all;
  for (const Method* method : methods) {
    const std::vector<const Run*> runs = method->counted_runs();
    if (runs.empty()) continue;
    auto record = source.read(*runs[0], parts);
    if (!record || record->data.series.empty() || record->data.series[0].steps() == 0) continue;
    const std::size_t steps = record->data.series[0].steps();
    std::vector<double> times = record->data.series[0].times;
    if (times.size() != steps) {
      times.resize(steps);
      std::iota(times.begin(), times.end(), 0);
    }
    all.push_back({method, source.lineup.style_of(*method), std::move(*record), std::move(times)});
  }
  return all;
}

std::vector<const InferredRun*> leading_runs(const std::vector<InferredRun>& all) {
  if (all.empty()) return {};
  std::vector<const Method*> methods;
  methods.reserve(all.size());
  for (const InferredRun& run : all) methods.push_back(run.method);
  methods = leading(methods, coordinates_of(all[0].inference().filtering.mean) > 1 ? 2 : 3);
  std::vector<const InferredRun*> runs;
  for (const InferredRun& run : all) {
    if (std::ranges::count(methods, run.method) > 0) runs.push_back(&run);
  }
  return runs;
}

std::size_t coordinates_of(const Tensor& tensor) {
  return tensor.empty() ? 0 : tensor.shape().back();
}

std::vector<double> along_steps(const Tensor& tensor, std::size_t steps, std::size_t offset) {
  if (tensor.shape().empty() || steps == 0 || tensor.shape(0) < steps ||
      offset >= tensor.size() / tensor.shape(0)) {
    return {};
  }
  std::vector<double> values(steps);
  for (std::size_t step = 0; step < steps; ++step) values[step] = tensor.row(step)[offset];
  return values;
}

std::string numbered_state(std::size_t coordinate, std::size_t dimension) {
  return dimension > 1 ? fmt::format("state {}", coordinate + 1) : "state";
}

Axis state_axis(const Coordinates& coordinates, std::size_t coordinate, std::size_t dimension) {
  return {name_or(coordinates.names, coordinate, numbered_state(coordinate, dimension)),
          coordinates.is_discrete(coordinate) ? Scale::whole : Scale::linear};
}

Interval two_deviations(double mean, double variance, bool non_negative) {
  const double low = mean - 2 * std::sqrt(variance);
  return {non_negative && low < 0 ? 0 : low, mean + 2 * std::sqrt(variance)};
}

}  // namespace placer::host::analysis
