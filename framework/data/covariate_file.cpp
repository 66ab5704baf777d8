#include "framework/data/covariate_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"
#include "framework/data/characters.hpp"
#include "framework/data/column_times.hpp"
#include "framework/data/doubts.hpp"

namespace placer::host {
namespace readers {
namespace {

// The readers name their keys as data.time, where here data.covariates.time is meant.
std::string about_covariates(std::string text) {
  constexpr std::string_view table = " data.";
  for (std::size_t at = text.find(table); at != std::string::npos; at = text.find(table, at)) {
    at += table.size();
    std::string_view rest = std::string_view(text).substr(at);
    const std::string_view key =
        consume_while(rest, [](char c) { return is_letter(c) || c == '_'; });
    if (std::ranges::count(covariate_keys(), key, &DataKey::name) != 0)
      text.insert(at, "covariates.");
  }
  return text;
}

// A model asks by exact spelling, so that of data.covariates.columns comes before the file's.
std::vector<std::string> covariate_names(const Table& table, const DataSource& source) {
  const std::vector<std::size_t>& columns = table.chosen.observations;
  std::vector<std::string> names = table.names(columns);
  std::map<std::string, std::string> spellings;
  for (const ColumnReference& reference : source.columns) {
    if (const auto* name = std::get_if<std::string>(&reference))
      spellings[fold_name(*name)] = *name;
  }
  std::map<std::string, std::size_t> seen;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto spelling = spellings.find(fold_name(names[i]));
    if (spelling != spellings.end() && std::ranges::count(names, spelling->second) == 0) {
      names[i] = spelling->second;
    }
    const auto [twin, is_new] = seen.try_emplace(names[i], columns[i]);
    if (is_new) continue;
    table.refuse(fmt::format(
        "columns {} and {} are both called {}; rename one, or choose by position in data.columns",
        twin->second + 1, columns[i] + 1, quote(names[i])));
  }
  return names;
}

std::shared_ptr<const Covariates> covariates_of(const Table& table, const Times& times,
                                                const std::vector<ColumnNumbers>& columns,
                                                RowSpan rows, const DataSource& source) {
  std::vector<double> grid, values;
  grid.reserve(rows.size());
  values.reserve(rows.size() * columns.size());
  for (const std::size_t row : rows) {
    grid.push_back(times.values[row] / (times.are_dates ? day_seconds : 1));
    for (const ColumnNumbers& column : columns) {
      if (!std::isnan(values.emplace_back(column.at(row)))) continue;
      table.refuse(row, column.column(),
                   "the value is missing, but a covariate needs one in every row. Fill it in, "
                   "remove the row, or name only the columns that the model reads in data.columns");
    }
  }
  if (std::ranges::adjacent_find(grid) != grid.end()) {
    table.refuse("some times are too close to tell apart in days; give them as numbers");
  }
  return std::make_shared<const Covariates>(
      covariate_names(table, source), std::move(grid),
      Tensor({rows.size(), columns.size()}, std::move(values)), source.is_piecewise_constant);
}

using CovariatesByLabel = std::map<std::string, std::shared_ptr<const Covariates>>;

// With several data files, a series is called file/label.
std::shared_ptr<const Covariates> covariates_for(const Series& series, const CovariatesByLabel& all,
                                                 const Table& table) {
  if (!table.chosen.series && all.size() == 1) return all.begin()->second;
  for (const std::string& label : {series.name, series.name.substr(series.name.find('/') + 1)}) {
    if (const auto found = all.find(label); found != all.end()) return found->second;
  }
  std::vector<std::string> labels;
  labels.reserve(all.size());
  for (const auto& entry : all) labels.push_back(entry.first);
  table.refuse(fmt::format(
      "no row has the label of the series {}; the nearest is {}. Add its rows, or leave out "
      "data.series if all series share the covariates",
      quote(series.name), quote(nearest_name(series.name, labels))));
}

void read_covariates(Data& data, const DataSource& source) {
  Table table = read_table(source.files.at(0), source);
  if (!table.chosen.time) table.refuse("set data.time to name the column of times");
  const Times times = read_chosen_times(table, source);
  if (const Series& first = data.series.front(); first.times_are_dates != times.are_dates) {
    table.refuse(
        0, *table.chosen.time,
        fmt::format("the times are {} such as {}, but those of the data are {} such as {}. "
                    "Write both in one way{}",
                    times.are_dates ? "dates" : "numbers", times.text(0),
                    times.are_dates ? "numbers" : "dates",
                    time_text(first.times.front(), first.times_are_dates),
                    times.are_dates ? "" : ", or say how these are dates with data.date_format"));
  }
  const std::vector<RowGroup> groups = group_rows(table, times, source);
  std::vector<ColumnNumbers> columns;
  std::vector<const ColumnNumbers*> judged;
  columns.reserve(table.chosen.observations.size());
  judged.reserve(table.chosen.observations.size());
  for (const std::size_t column : table.chosen.observations) {
    judged.push_back(&columns.emplace_back(table, column, source));
  }
  CovariatesByLabel all;
  for (const RowGroup& group : groups) {
    all[group.label] = covariates_of(table, times, columns, group.rows, source);
  }
  for (Series& series : data.series) series.covariates = covariates_for(series, all, table);
  if (!source.has_no_sentinels) check_for_sentinels(table, judged, groups);
  for (const std::string& note : table.notes) data.notes.push_back(about_covariates(note));
  for (Finding& finding : table.findings) {
    finding.advice = finding.kind == "data_sentinel"
                         ? "correct it, or set data.covariates.missing = [] if it is a true value"
                         : about_covariates(finding.advice);
    data.findings.push_back(std::move(finding));
  }
}

}  // namespace
}  // namespace readers

void add_covariates(Data& data, const DataSource& source) {
  try {
    readers::read_covariates(data, source);
  } catch (const InputError& error) {
    throw InputError(readers::about_covariates(error.what()));
  } catch (const std::bad_alloc&) {
    throw InputError(
        fmt::format("{}: there is not enough memory to read it", source.files[0].string()));
  }
}

}  // namespace placer::host
