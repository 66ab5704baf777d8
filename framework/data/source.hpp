#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "framework/data/dates.hpp"

namespace placer::host {

// A column by its name, or by its position counted from 1.
using ColumnReference = std::variant<std::string, std::size_t>;

enum class DataTransform { none, log_return, log, difference };

// The time from one step to the next. Months differ in length, so they are a unit of their own.
struct TimeStep {
  enum class Unit { rows, column, seconds, months };

  Unit unit = Unit::rows;
  double count = 1;
  std::string text;  // as it was given

  bool operator==(const TimeStep&) const = default;
};

// The `[data]` keys that describe files; `data_keys` explains each. What is empty is detected.
struct DataSource {
  std::vector<std::filesystem::path> files;
  std::string dataset;
  std::optional<ColumnReference> sheet;  // by name or position, as a column is
  std::string hint;

  std::vector<ColumnReference> columns;
  std::vector<ColumnReference> controls;
  std::vector<ColumnReference> states;
  std::optional<ColumnReference> time;
  std::vector<ColumnReference> time_parts;  // the rest of time = ["year", "month"]
  std::optional<TimeStep> step;
  std::optional<ColumnReference> series;
  bool is_one_series = false;  // series = false
  std::string from;            // a date or a number, as text
  std::string to;
  std::string start;
  DataTransform transform = DataTransform::none;

  std::string encoding;
  std::optional<char> separator;  // ' ' is any run of spaces and tabs; '\n' means one column
  std::optional<char> decimal;
  std::optional<bool> header;
  std::optional<std::size_t> skip_rows;
  std::optional<std::size_t> skip_footer;
  std::optional<bool> empty_rows_are_missing;
  std::optional<DateOrder> date_order;
  std::string date_format;
  std::vector<std::string> missing;
  bool has_no_sentinels = false;  // missing = []
  std::optional<bool> percent_as_fraction;

  // [data.covariates]: `columns` are then all that hold numbers, unless they are named.
  bool holds_covariates = false;
  bool is_piecewise_constant = false;

  bool operator==(const DataSource&) const = default;
};

// One value from an experiment file. A date is given as its ISO 8601 text.
using DataValue = std::variant<bool, std::int64_t, double, std::string>;

struct DataKey {
  std::string_view name;
  std::string_view type;  // for people, such as "column or array of columns"
  std::string_view help;
  // Takes an array's elements, or a lone value as an array of one. Throws InputError with what it
  // expected; the caller adds the key and its place. Paths are stored as given.
  void (*set)(DataSource& source, std::span<const DataValue> values);
};

std::span<const DataKey> data_keys();
// Those of [data.covariates].
std::span<const DataKey> covariate_keys();

}  // namespace placer::host
