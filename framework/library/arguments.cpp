#include "framework/library/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "framework/assembly/timing.hpp"
#include "framework/common/spelling.hpp"

namespace placer::host {
namespace {

std::string shape_text(std::span<const std::size_t> shape) {
  return shape.empty() ? "one number" : fmt::format("shape ({})", fmt::join(shape, ", "));
}

std::span<const std::size_t> shape_of(const Array& array) {
  return {array.shape().data(), array.dimension()};
}

std::span<const double> checked_numbers(std::string_view name, const Array& array, Gaps gaps) {
  const std::span numbers(array.data(), array.size());
  const auto found = std::ranges::find_if(numbers, [&](double number) {
    return gaps == Gaps::allowed ? std::isinf(number) : !std::isfinite(number);
  });
  if (found == numbers.end()) return numbers;
  std::string place;
  auto rest = static_cast<std::size_t>(found - numbers.begin());
  for (std::size_t axis = array.dimension(); axis-- > 0; rest /= array.shape(axis)) {
    place.insert(0, fmt::format("[{}]", rest % array.shape(axis)));
  }
  refuse_argument(fmt::format("{}{}", name, place),
                  fmt::format("is {}, and must be finite{}", *found,
                              gaps == Gaps::allowed ? ", or NaN where it is missing" : ""));
}

}  // namespace

void refuse_argument(std::string_view name, std::string_view reason) {
  throw std::invalid_argument(fmt::format("{}: {}", name, reason));
}

void require_count(std::string_view name, std::size_t count, std::size_t least, std::size_t most) {
  if (count >= least && count <= most) return;
  refuse_argument(name, fmt::format("is {}, and must be from {} to {}", count, least, most));
}

void require_controls(std::string_view name, const std::optional<Array>& controls,
                      const placer_dimensions& dimensions) {
  if (controls.has_value() == (dimensions.control != 0)) return;
  if (controls) refuse_argument(name, "the model takes no controls; leave them out");
  refuse_argument(
      name, fmt::format("the model takes {} at each step, and none are given", dimensions.control));
}

Array public_array(const Shape& shape, std::span<const double> numbers) {
  Array array = Array::from_shape(shape);
  std::ranges::copy(numbers, array.data());
  return array;
}
Array public_array(const Tensor& tensor) { return public_array(tensor.shape(), tensor.storage()); }
Array public_array(std::span<const double> numbers) {
  return public_array({numbers.size()}, numbers);
}

Tensor read_table(std::string_view name, const Array& table, std::size_t rows, std::size_t columns,
                  Gaps gaps) {
  const std::size_t axes = table.dimension();
  const bool wide_enough = axes == 2 ? table.shape(1) == columns : axes == 1 && columns == 1;
  if (!wide_enough || table.shape(0) == 0 || (rows != 0 && table.shape(0) != rows)) {
    refuse_argument(name, fmt::format("has {}, and needs shape ({}, {}), with a row for each step",
                                      shape_text(shape_of(table)),
                                      rows != 0 ? std::to_string(rows) : "steps", columns));
  }
  const std::span numbers = checked_numbers(name, table, gaps);
  return {{table.shape(0), columns}, {numbers.begin(), numbers.end()}};
}

std::span<const double> read_vector(std::string_view name, const Array& vector, std::size_t count,
                                    Gaps gaps) {
  if (vector.dimension() > 1 || vector.size() != count) {
    refuse_argument(
        name, fmt::format("has {}, and needs shape ({})", shape_text(shape_of(vector)), count));
  }
  return checked_numbers(name, vector, gaps);
}

Tensor read_controls(std::string_view name, const std::optional<Array>& controls, std::size_t rows,
                     const placer_dimensions& dimensions) {
  require_controls(name, controls, dimensions);
  return controls ? read_table(name, *controls, rows, dimensions.control, Gaps::refused) : Tensor();
}

std::vector<double> read_times(std::string_view name, const Array& times, std::size_t count) {
  if (times.dimension() > 1 || times.size() == 0) {
    refuse_argument(name, fmt::format("has {}, and needs shape ({})", shape_text(shape_of(times)),
                                      count != 0 ? std::to_string(count) : "times"));
  }
  const std::span numbers =
      read_vector(name, times, count != 0 ? count : times.size(), Gaps::refused);
  const auto fault = std::ranges::adjacent_find(numbers, std::greater_equal());
  if (fault != numbers.end()) {
    refuse_argument(
        fmt::format("{}[{}]", name, fault + 1 - numbers.begin()),
        fmt::format("is {}, and must be later than the {} before it", fault[1], fault[0]));
  }
  if (std::isinf(numbers.back() - numbers.front())) refuse_argument(name, "are too far apart");
  return {numbers.begin(), numbers.end()};
}

std::shared_ptr<const Covariates> read_covariates(std::string_view name,
                                                  const CovariateTable& table,
                                                  const Instance& model) {
  std::vector<double> times = read_times(fmt::format("{}.times", name), table.times, 0);
  const bool is_constant = table.interpolation == "constant";
  if (!is_constant && table.interpolation != "linear") {
    refuse_argument(
        fmt::format("{}.interpolation", name),
        fmt::format(R"(is "{}", and must be "linear" or "constant")", table.interpolation));
  }
  if (table.columns.empty()) refuse_argument(fmt::format("{}.columns", name), "there are none");
  std::vector<std::string> names;
  names.reserve(table.columns.size());
  Tensor values = Tensor::filled({times.size(), table.columns.size()});
  for (const auto& [title, column] : table.columns) {
    const std::span numbers = read_vector(fmt::format("{}.columns[\"{}\"]", name, title), column,
                                          times.size(), Gaps::refused);
    for (std::size_t row = 0; row < numbers.size(); ++row) values(row, names.size()) = numbers[row];
    names.push_back(title);
  }
  auto covariates = std::make_shared<const Covariates>(std::move(names), std::move(times),
                                                       std::move(values), is_constant);
  if (const auto lacking = lacking_covariate(model, covariates.get())) {
    refuse_argument(fmt::format("{}.columns", name),
                    fmt::format("the model needs '{}'; the nearest name is '{}'", *lacking,
                                nearest_name(*lacking, covariates->names)));
  }
  return covariates;
}

void require_covariates(std::string_view name, const Covariates* table, const Instance& model,
                        double first, double last) {
  if (table == nullptr) {
    const auto lacking = lacking_covariate(model, nullptr);
    if (!lacking) return;
    refuse_argument(name, fmt::format("the model needs '{}', and none are given", *lacking));
  }
  for (const double time : {first, last}) {
    if (covers_time(*table, time)) continue;
    refuse_argument(name, fmt::format("they run from {} to {}, and must cover the time {}",
                                      table->times.front(), table->times.back(), time));
  }
}

Series read_series(const TimeSeries& data, const Composition& composition) {
  const placer_dimensions dimensions = composition.model.dimensions();
  Series series{.observations = read_table("data.observations", data.observations, 0,
                                           dimensions.observation, Gaps::allowed)};
  series.controls = read_controls("data.controls", data.controls, series.steps(), dimensions);
  if (data.states) {
    series.states =
        read_table("data.states", *data.states, series.steps(), dimensions.state, Gaps::allowed);
  }
  if (data.times) series.times = read_times("data.times", *data.times, series.steps());
  if (data.covariates) {
    series.covariates = read_covariates("data.covariates", *data.covariates, composition.model);
  }
  require_covariates("data.covariates", series.covariates.get(), composition.model, series.time(0),
                     series.time(series.steps() - 1));
  return series;
}

const Levels& read_levels(const Levels& levels) {
  for (const double level : levels) {
    if (level >= 0 && level <= 1) continue;
    refuse_argument("levels", fmt::format("holds {}, and each must be from 0 to 1", level));
  }
  return levels;
}

void read_parameters(const Parameters& given, const ParameterSpace& space,
                     std::span<double> values) {
  for (const auto& [name, array] : given) {
    const Parameter* parameter = space.find(name);
    const std::string argument = fmt::format("parameters[\"{}\"]", name);
    if (parameter == nullptr) {
      refuse_argument(argument, fmt::format("there is no such parameter; the nearest name is '{}'",
                                            nearest_name(name, space.names())));
    }
    const bool single = parameter->count == 1 && array.size() == 1;
    if (!single && !std::ranges::equal(shape_of(array), parameter->shape)) {
      refuse_argument(argument, fmt::format("has {}, and needs {}", shape_text(shape_of(array)),
                                            shape_text(parameter->shape)));
    }
    const std::span numbers = checked_numbers(argument, array, Gaps::refused);
    const auto objection = parameter_objection(*parameter->setting, numbers, parameter->learned);
    if (objection) refuse_argument(argument, *objection);
    std::ranges::copy(numbers, values.subspan(parameter->offset).begin());
  }
}

}  // namespace placer::host
