// Between the public types and the host's. Each function takes the argument's name, and throws
// std::invalid_argument with it.
#pragma once

#include <placer/filter.hpp>

#include "framework/composition/composition.hpp"

namespace placer::host {

[[noreturn]] void refuse_argument(std::string_view name, std::string_view reason);
void require_count(std::string_view name, std::size_t count, std::size_t least, std::size_t most);
// They are given exactly if the model takes any.
void require_controls(std::string_view name, const std::optional<Array>& controls,
                      const placer_dimensions& dimensions);

Array public_array(const Shape& shape, std::span<const double> numbers);
Array public_array(const Tensor& tensor);
Array public_array(std::span<const double> numbers);

enum class Gaps { refused, allowed };  // NaN; an infinity is always refused

// With `columns` numbers in each row, and `rows` rows unless that is 0.
Tensor read_table(std::string_view name, const Array& table, std::size_t rows, std::size_t columns,
                  Gaps gaps);
std::span<const double> read_vector(std::string_view name, const Array& vector, std::size_t count,
                                    Gaps gaps);
// Empty for a model that takes none.
Tensor read_controls(std::string_view name, const std::optional<Array>& controls, std::size_t rows,
                     const placer_dimensions& dimensions);
// They increase, and there are `count` unless that is 0.
std::vector<double> read_times(std::string_view name, const Array& times, std::size_t count);
// With all that the model says it needs.
std::shared_ptr<const Covariates> read_covariates(std::string_view name,
                                                  const CovariateTable& table,
                                                  const Instance& model);
// `table` may be null if the model needs none. Otherwise it must cover these times.
void require_covariates(std::string_view name, const Covariates* table, const Instance& model,
                        double first, double last);
Series read_series(const TimeSeries& data, const Composition& composition);
const Levels& read_levels(const Levels& levels);
// Writes them into the user's values of `space`.
void read_parameters(const Parameters& given, const ParameterSpace& space,
                     std::span<double> values);

// Loads the plugins.
Recipe read_options(const FilterOptions& options);

}  // namespace placer::host
