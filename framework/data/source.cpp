#include "framework/data/source.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "framework/common/error.hpp"
#include "framework/data/calendar.hpp"
#include "framework/data/characters.hpp"

namespace placer::host {
namespace {

using DataValues = std::span<const DataValue>;

[[noreturn]] void expected(std::string_view what) {
  throw InputError(fmt::format("expected {}", what));
}

const DataValue& lone_value(DataValues values) {
  if (values.size() != 1) expected("one value, not an array");
  return values[0];
}

std::string as_string(const DataValue& value) {
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) expected("a string");
  return *text;
}

std::string as_spelled(const DataValue& value) {
  if (std::holds_alternative<bool>(value)) expected("a string, a date or a number");
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

std::string as_time(const DataValue& value) {
  std::string text = as_spelled(value);
  if (text.empty()) expected("a date or a number");
  return text;
}

std::filesystem::path as_path(const DataValue& value) {
  const std::string text = as_string(value);
  if (text.empty() || text.find('\0') != std::string::npos) expected("the name of a file");
  return text;
}

std::optional<std::size_t> as_whole(const DataValue& value) {
  const auto* integer = std::get_if<std::int64_t>(&value);
  if (integer != nullptr && *integer >= 0) return static_cast<std::size_t>(*integer);
  const auto* real = std::get_if<double>(&value);
  if (real == nullptr || !(*real >= 0 && *real < 1e15) || *real != std::floor(*real)) return {};
  return static_cast<std::size_t>(*real);
}

std::size_t as_count(const DataValue& value) {
  const std::optional<std::size_t> count = as_whole(value);
  if (!count) expected("a whole number, 0 or more");
  return *count;
}

bool as_flag(const DataValue& value) {
  if (!std::holds_alternative<bool>(value)) expected("true or false");
  return std::get<bool>(value);
}

ColumnReference as_column(const DataValue& value) {
  if (const auto* name = std::get_if<std::string>(&value)) return *name;
  const std::size_t position = as_whole(value).value_or(0);
  if (position == 0) expected("a column's name, or its position counted from 1");
  return position;
}

template <class Choice>
Choice as_choice(const DataValue& value,
                 std::initializer_list<std::pair<std::string_view, Choice>> choices) {
  const auto* given = std::get_if<std::string>(&value);
  std::string names;
  for (const auto& [name, choice] : choices) {
    if (given != nullptr && readers::equal_in_any_case(name, *given)) return choice;
    names += fmt::format("{}\"{}\"", names.empty() ? "" : ", ", name);
  }
  expected(
      fmt::format("one of {}{}", names, given != nullptr ? ", not " + readers::quote(*given) : ""));
}

DataTransform as_transform(const DataValue& value) {
  return as_choice<DataTransform>(value, {{"none", DataTransform::none},
                                          {"log_return", DataTransform::log_return},
                                          {"log", DataTransform::log},
                                          {"difference", DataTransform::difference}});
}

char as_separator(const DataValue& value) {
  const std::string text = as_string(value);
  if (text.size() == 1 && std::string_view(",;|:~^&!@/ \t").find(text[0]) != std::string::npos) {
    return text[0];
  }
  if (text == "\\t") return '\t';
  return as_choice<char>(
      value, {{",", ','}, {";", ';'}, {"|", '|'}, {"tab", '\t'}, {"space", ' '}, {"none", '\n'}});
}

char as_decimal(const DataValue& value) { return as_choice<char>(value, {{".", '.'}, {",", ','}}); }

bool as_empty_rows(const DataValue& value) {
  return as_choice<bool>(value, {{"skip", false}, {"missing", true}});
}

bool as_interpolation(const DataValue& value) {
  return as_choice<bool>(value, {{"linear", false}, {"constant", true}});
}

DateOrder as_date_order(const DataValue& value) {
  return as_choice<DateOrder>(value, {{"dmy", DateOrder::day_month_year},
                                      {"mdy", DateOrder::month_day_year},
                                      {"ymd", DateOrder::year_month_day}});
}

std::string as_date_format(const DataValue& value) {
  std::string format = as_string(value);
  if (format != "excel" && format != "unix" && format != "unix_ms" &&
      format.find('%') == std::string::npos) {
    expected(R"("excel", "unix", "unix_ms" or a pattern such as "%d/%m/%Y")");
  }
  return format;
}

bool as_percent(const DataValue& value) {
  return as_choice<bool>(value, {{"number", false}, {"fraction", true}});
}

ColumnReference as_sheet(const DataValue& value) {
  if (!std::holds_alternative<std::string>(value) && as_whole(value).value_or(0) == 0) {
    expected("a sheet's name, or its position counted from 1");
  }
  return as_column(value);
}

TimeStep as_step(const DataValue& value) {
  const std::optional<TimeStep> step = std::holds_alternative<bool>(value)
                                           ? std::nullopt
                                           : readers::parse_time_step(as_spelled(value));
  if (!step)
    expected(R"(a positive number, a duration such as "15 minutes" or "1 month", or "rows")");
  return *step;
}

void set_time(DataSource& source, DataValues values) {
  if (values.empty()) expected("at least one column");
  source.time = as_column(values[0]);
  source.time_parts.clear();
  for (const DataValue& part : values.subspan(1)) source.time_parts.push_back(as_column(part));
}

void set_series(DataSource& source, DataValues values) {
  source.is_one_series = lone_value(values) == DataValue(false);
  source.series = source.is_one_series ? std::nullopt : std::optional(as_column(values[0]));
}

void set_missing(DataSource& source, DataValues values) {
  source.has_no_sentinels = values.empty();
  source.missing.clear();
  for (const DataValue& value : values) source.missing.push_back(as_spelled(value));
}

template <auto member, auto convert>
void set_one(DataSource& source, DataValues values) {
  source.*member = convert(lone_value(values));
}

template <auto member, auto convert, bool may_be_empty = true>
void set_each(DataSource& source, DataValues values) {
  if (values.empty() && !may_be_empty) expected("at least one value");
  (source.*member).clear();
  for (const DataValue& value : values) (source.*member).push_back(convert(value));
}

constexpr std::array keys_of_data = {
    DataKey{"file", "path or paths", "A table, workbook, HDF5 file or array; each file is a series",
            set_each<&DataSource::files, as_path, false>},
    DataKey{"dataset", "string",
            "The dataset or group of an HDF5 file, or the file in a zip archive",
            set_one<&DataSource::dataset, as_string>},
    DataKey{"sheet", "string or integer", "The sheet of a workbook, by name or by position from 1",
            set_one<&DataSource::sheet, as_sheet>},
    DataKey{"hint", "string", "How to get the file; shown when it is not there",
            set_one<&DataSource::hint, as_string>},
    DataKey{"columns", "column or columns", "The observations, by name or by position from 1",
            set_each<&DataSource::columns, as_column, false>},
    DataKey{"controls", "column or columns", "Control inputs",
            set_each<&DataSource::controls, as_column>},
    DataKey{"states", "column or columns", "Known true states",
            set_each<&DataSource::states, as_column>},
    DataKey{"time", "column or columns", "Dates or numbers; rows are put in their order", set_time},
    DataKey{"step", "number or duration", "The time between steps; a time without a row is missing",
            set_one<&DataSource::step, as_step>},
    DataKey{"start", "date or number",
            "The time of the initial state, if it precedes the first row",
            set_one<&DataSource::start, as_time>},
    DataKey{"series", "column or false", "Labels that split the rows into independent series",
            set_series},
    DataKey{"from", "date or number", "The first time to keep",
            set_one<&DataSource::from, as_spelled>},
    DataKey{"to", "date or number", "The last time to keep", set_one<&DataSource::to, as_spelled>},
    DataKey{"transform", "string", "log_return, log, difference or none; applies to observations",
            set_one<&DataSource::transform, as_transform>},
    DataKey{"missing", "strings or numbers", "More markers of a missing value, such as -999",
            set_missing},
    DataKey{"percent", "string", "number if 1% is 1, or fraction if it is 0.01",
            set_one<&DataSource::percent_as_fraction, as_percent>},
    DataKey{"encoding", "string", "The text's encoding, such as windows-1250",
            set_one<&DataSource::encoding, as_string>},
    DataKey{"separator", "string", "A character, tab, space, or none for one column",
            set_one<&DataSource::separator, as_separator>},
    DataKey{"decimal", "string", "The decimal mark: a point or a comma",
            set_one<&DataSource::decimal, as_decimal>},
    DataKey{"header", "boolean", "Whether a row names the columns",
            set_one<&DataSource::header, as_flag>},
    DataKey{"skip_rows", "integer", "Lines to leave out at the top",
            set_one<&DataSource::skip_rows, as_count>},
    DataKey{"skip_footer", "integer", "Lines to leave out at the end, empty ones apart",
            set_one<&DataSource::skip_footer, as_count>},
    DataKey{"empty_rows", "string", "What an empty row among the data means: skip or missing",
            set_one<&DataSource::empty_rows_are_missing, as_empty_rows>},
    DataKey{"date_order", "string", "dmy, mdy or ymd, for dates such as 01/02/2024",
            set_one<&DataSource::date_order, as_date_order>},
    DataKey{"date_format", "string", "A strptime pattern, or excel, unix or unix_ms for numbers",
            set_one<&DataSource::date_format, as_date_format>}};

}  // namespace

std::span<const DataKey> data_keys() { return keys_of_data; }

std::span<const DataKey> covariate_keys() {
  static const std::vector<DataKey> keys = [] {
    std::vector<DataKey> all(keys_of_data.begin(), keys_of_data.end());
    std::erase_if(all, [](const DataKey& key) {
      return key.name == "controls" || key.name == "states" || key.name == "step" ||
             key.name == "start" || key.name == "transform";
    });
    all.push_back({"interpolation", "string", "linear, or constant until the next row",
                   set_one<&DataSource::is_piecewise_constant, as_interpolation>});
    return all;
  }();
  return keys;
}

}  // namespace placer::host
