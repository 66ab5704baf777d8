#include "framework/storage/flat_data.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace placer::host::storage {
namespace {

Tensor rows_of(const Tensor& tensor, std::size_t first, std::size_t count) {
  if (tensor.empty()) return {};
  return {{count, tensor.shape(1)}, {tensor.row(first), tensor.row(first + count)}};
}

FlatCovariates flatten_covariates(const std::vector<Series>& all) {
  FlatCovariates flat;
  std::map<const Covariates*, std::size_t> places;
  for (const Series& series : all) {
    const Covariates& table = series.covariates ? *series.covariates : Covariates::none();
    const auto [place, is_new] = places.try_emplace(&table, places.size());
    flat.series_table.push_back(place->second);
    if (!is_new) continue;
    flat.table_rows.push_back(table.values.empty() ? 0 : table.times.size());
    flat.table_is_constant.push_back(table.piecewise_constant ? 1 : 0);
    if (table.values.empty()) continue;
    if (flat.names.empty()) flat.names = table.names;
    if (flat.names != table.names)
      throw std::logic_error("series must share their covariates' names");
    flat.times.insert(flat.times.end(), table.times.begin(), table.times.end());
    append_rows(flat.values, table.values);
  }
  if (flat.values.empty()) return {};
  return flat;
}

void restore_covariates(const FlatCovariates& flat, std::vector<Series>& all) {
  if (flat.values.empty()) return;
  const std::size_t count = flat.table_rows.size(), rows = flat.values.shape(0);
  if (flat.names.empty() || flat.times.size() != rows || flat.table_is_constant.size() != count ||
      flat.series_table.size() != all.size() || std::ranges::max(flat.series_table) >= count ||
      std::ranges::max(flat.table_rows) > rows ||
      std::reduce(flat.table_rows.begin(), flat.table_rows.end()) != rows) {
    throw std::runtime_error("its tables of covariates do not add up");
  }
  std::vector<std::shared_ptr<const Covariates>> tables(count);
  for (std::size_t index = 0, first = 0; index < count; first += flat.table_rows[index++]) {
    const std::size_t own = flat.table_rows[index];
    if (own == 0) continue;
    tables[index] = std::make_shared<const Covariates>(
        flat.names, std::vector(flat.times.data() + first, flat.times.data() + first + own),
        rows_of(flat.values, first, own), flat.table_is_constant[index] != 0);
  }
  for (std::size_t i = 0; i < all.size(); ++i) all[i].covariates = tables[flat.series_table[i]];
}

}  // namespace

FlatData flatten(StoredData data) {
  FlatData flat{.covariates = flatten_covariates(data.series)};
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
  restore_covariates(flat.covariates, data.series);
  return data;
}

}  // namespace placer::host::storage
