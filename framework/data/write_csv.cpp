#include "framework/data/write_csv.hpp"

#include <fmt/format.h>

#include <cmath>
#include <ostream>

#include "framework/data/characters.hpp"

namespace placer::host {
namespace {

// Anything but a plain word is quoted, so that no label passes for a comment or a separator.
std::string csv_field(const std::string& text) {
  const auto plain = [](char c) {
    return readers::is_letter(c) || readers::is_digit(c) || c == '_';
  };
  if (std::all_of(text.begin(), text.end(), plain)) return text;
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::size_t width_of(const Tensor& values) { return values.empty() ? 0 : values.shape(1); }

void append_names(std::string& line, const std::vector<std::string>& names, std::string_view stem,
                  std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const std::string usual = count == 1 ? std::string(stem) : fmt::format("{}{}", stem, i + 1);
    line += ',' + (i < names.size() && !names[i].empty() ? csv_field(names[i]) : usual);
  }
}

void append_values(std::string& line, const Tensor& values, std::size_t step) {
  for (std::size_t i = 0; i < width_of(values); ++i) {
    const double value = values.row(step)[i];
    line += std::isnan(value) ? ",NA" : fmt::format(",{}", value);
  }
}

std::string time_cell(const Series& series, std::size_t step) {
  if (series.times.empty()) return std::to_string(step + 1);
  if (series.times_are_dates) return format_date(series.times[step]);
  // A number must not read back as the date 20240131.
  const std::string text = fmt::format("{}", series.times[step]);
  return text.size() >= 8 && readers::all_digits(text) ? text + ".0" : text;
}

}  // namespace

void write_csv(std::ostream& out, const Data& data) {
  if (data.series.empty()) return;
  const bool several = data.series.size() > 1;
  const Series& first = data.series.front();
  std::string line = several ? "series," : "";
  line += data.time_name.empty() ? "t" : csv_field(data.time_name);
  append_names(line, data.observation_names, "y", width_of(first.observations));
  append_names(line, data.control_names, "u", width_of(first.controls));
  append_names(line, data.state_names, "x", width_of(first.states));
  out << line << '\n';
  for (std::size_t index = 0; index < data.series.size(); ++index) {
    const Series& series = data.series[index];
    const std::string label = series.name.empty() ? std::to_string(index + 1) : series.name;
    for (std::size_t step = 0; step < series.steps(); ++step) {
      line = (several ? csv_field(label) + ',' : "") + time_cell(series, step);
      append_values(line, series.observations, step);
      append_values(line, series.controls, step);
      append_values(line, series.states, step);
      out << line << '\n';
    }
  }
}

}  // namespace placer::host
