#include "framework/storage/flat_data.hpp"

#include <numeric>
#include <stdexcept>

namespace placer::host::storage {
namespace {

Tensor rows_of(const Tensor& tensor, std::size_t first, std::size_t count) {
  if (tensor.empty()) return {};
  return {{count, tensor.shape(1)}, {tensor.row(first), tensor.row(first + count)}};
}

}  // namespace

FlatData flatten(StoredData data) {
  FlatData flat;
  for (const Series& series : data.series) {
    append_rows(flat.joined.observations, series.observations);
    append_rows(flat.joined.controls, series.controls);
    append_rows(flat.joined.states, series.states);
    flat.joined.times.insert(flat.joined.times.end(), series.times.begin(), series.times.end());
    flat.joined.times_are_dates = series.times_are_dates;
    flat.series_names.push_back(series.name);
    flat.series_steps.push_back(series.steps());
  }
  data.series.clear();
  flat.rest = std::move(data);
  return flat;
}

StoredData unflatten(FlatData flat) {
  const Series& joined = flat.joined;
  const std::size_t count = flat.series_steps.size();
  if (count == 0 || flat.series_names.size() != count || flat.rest.training_steps.size() != count ||
      std::reduce(flat.series_steps.begin(), flat.series_steps.end()) != joined.steps()) {
    throw std::runtime_error("the lengths of its series do not add up");
  }
  StoredData data = std::move(flat.rest);
  std::size_t first = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t steps = flat.series_steps[index];
    Series& series = data.series.emplace_back();
    series.name = flat.series_names[index];
    series.observations = rows_of(joined.observations, first, steps);
    series.controls = rows_of(joined.controls, first, steps);
    series.states = rows_of(joined.states, first, steps);
    if (!joined.times.empty()) {
      series.times.assign(joined.times.data() + first, joined.times.data() + first + steps);
    }
    series.times_are_dates = joined.times_are_dates;
    first += steps;
  }
  return data;
}

}  // namespace placer::host::storage
