#include "framework/composition/parameter_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/composition/domain_maps.hpp"
#include "framework/loading/covariance.hpp"

namespace placer::host {
namespace {

using Vector = ParameterSpace::Vector;
using Span = ParameterSpace::Span;

bool is_covariance(const Parameter& parameter) {
  return parameter.setting->domain == PLACER_COVARIANCE;
}
FactorMap factor_map(const Parameter& parameter) { return {matrix_side(parameter.count)}; }
IntervalMap interval_map(const Parameter& parameter) {
  return {parameter.setting->lower, parameter.setting->upper};
}
Span values_of(const Parameter& parameter, Span all) {
  return all.subspan(parameter.offset, parameter.count);
}
Span point_of(const Parameter& parameter, Span all) {
  return all.subspan(parameter.point_offset, parameter.point_count);
}
void append_numbers(Vector& to, Span numbers) {
  to.insert(to.end(), numbers.begin(), numbers.end());
}

void append_coordinates(Vector& point, const Parameter& parameter, Span values,
                        Span plugin_parameters) {
  const Span own = values_of(parameter, plugin_parameters);
  if (parameter.partial_covariance) {
    const Vector free = parameter.partial_covariance->inverse(values_of(parameter, values));
    if (std::ranges::any_of(free, [](double number) { return std::isnan(number); })) {
      throw InputError(
          fmt::format("'{}' must be positive definite, with the elements that are not learned as "
                      "they are",
                      parameter.name));
    }
    return append_numbers(point, free);
  }
  if (is_covariance(parameter)) return append_numbers(point, factor_map(parameter).inverse(own));
  for (const std::size_t element : parameter.moved) {
    point.push_back(interval_map(parameter).inverse(own[element]));
  }
}

Vector reaches_of(const Parameter& parameter) {
  if (parameter.partial_covariance) return parameter.partial_covariance->reach();
  if (is_covariance(parameter)) return factor_map(parameter).reach();
  return Vector(parameter.moved.size(), interval_map(parameter).reach());
}

std::size_t mirror_of(const Parameter& parameter, std::size_t element) {
  if (!is_covariance(parameter)) return element;
  const std::size_t side = matrix_side(parameter.count);
  return element % side * side + element / side;
}

// Without a selection of its own, all of the parameter moves.
std::vector<std::size_t> moved_elements(const Parameter& parameter, const Shape& own_shape,
                                        std::span<const ElementSelection> selections) {
  std::vector<bool> picked(parameter.count);
  bool named = false;
  for (const ElementSelection& selection : selections) {
    if (selection.name() != parameter.setting->name) continue;
    named = true;
    for (const std::size_t element : selection.elements(parameter.shape, own_shape)) {
      picked[element] = picked[mirror_of(parameter, element)] = true;
    }
  }
  std::vector<std::size_t> moved;
  for (std::size_t element = 0; element < parameter.count; ++element) {
    if ((picked[element] || !named) && mirror_of(parameter, element) <= element) {
      moved.push_back(element);
    }
  }
  return moved;
}

std::vector<std::size_t> user_shape(const InstanceParameter& parameter, const Values& written) {
  const std::size_t count = parameter.initial.size();
  const auto found = written.find(parameter.setting->name);
  if (found != written.end() && found->second.numbers.size() == count) {
    return found->second.numbers.shape();
  }
  return count == 1 ? std::vector<std::size_t>{} : parameter.initial.shape();
}

}  // namespace

Tensor Parameter::slice(std::span<const double> values) const {
  const Span own = values_of(*this, values);
  return {shape, {own.begin(), own.end()}};
}

void Parameter::assign(std::span<double> values, std::size_t element, double value) const {
  values[offset + element] = values[offset + mirror_of(*this, element)] = value;
}

bool Parameter::learned_in_part() const {
  return learned && moved.size() < (is_covariance(*this) ? factor_map(*this).point_count() : count);
}

Tensor Parameter::learned_elements() const {
  Vector marks(count);
  for (const std::size_t element : moved) marks[element] = marks[mirror_of(*this, element)] = 1;
  return {shape, std::move(marks)};
}

void ParameterSpace::add(const Instance& instance, const Values& written,
                         std::span<const ElementSelection> selections) {
  instances_.push_back(instance);
  const std::size_t base = size();
  append_numbers(initial_parameters_, instance.initial_parameters());
  for (const InstanceParameter& own : instance.parameters()) {
    Parameter& parameter = parameters_.emplace_back(
        Parameter{.name = kind_name(instance.plugin().kind()) + '.' + own.setting->name,
                  .shape = user_shape(own, written),
                  .learned = own.learned,
                  .offset = base + own.offset,
                  .count = own.initial.size(),
                  .point_offset = initial_point_.size(),
                  .setting = own.setting});
    append_numbers(initial_values_, own.initial.storage());
    if (!parameter.learned) continue;
    parameter.moved = moved_elements(parameter, own.initial.shape(), selections);
    extend_point(parameter);
  }
}

void ParameterSpace::restart_at(Span values) {
  initial_parameters_ = plugin_parameters_from_values(values);
  initial_values_.assign(values.begin(), values.end());
  for (Vector* of_point : {&initial_point_, &lowest_, &highest_}) of_point->clear();
  for (Parameter& parameter : parameters_) {
    if (parameter.learned) extend_point(parameter);
  }
}

void ParameterSpace::extend_point(Parameter& parameter) {
  if (is_covariance(parameter) && parameter.learned_in_part()) {
    try {
      parameter.partial_covariance = std::make_shared<const PartialCovarianceMap>(
          values_of(parameter, initial_values_), parameter.moved);
    } catch (const InputError& error) {
      throw InputError(fmt::format("cannot learn just these elements of the covariance '{}': {}",
                                   parameter.setting->name, error.what()));
    }
  }
  append_coordinates(initial_point_, parameter, initial_values_, initial_parameters_);
  const Vector reaches = reaches_of(parameter);
  parameter.point_count = reaches.size();
  // A start beyond the usual reach widens it.
  for (std::size_t i = 0; i < reaches.size(); ++i) {
    const double start = initial_point_[parameter.point_offset + i];
    lowest_.push_back(std::min(-reaches[i], start - 1));
    highest_.push_back(std::max(reaches[i], start + 1));
  }
}

std::vector<std::string> ParameterSpace::names() const {
  std::vector<std::string> all(parameters_.size());
  std::ranges::transform(parameters_, all.begin(), &Parameter::name);
  return all;
}

const Parameter* ParameterSpace::find(std::string_view name) const {
  const auto found = std::ranges::find(parameters_, name, &Parameter::name);
  return found == parameters_.end() ? nullptr : &*found;
}

void ParameterSpace::confine(std::span<double> point) const {
  if (point.size() != initial_point_.size()) {
    throw RunError(fmt::format("a point has {} numbers, but {} are learned", point.size(),
                               initial_point_.size()));
  }
  for (std::size_t i = 0; i < point.size(); ++i) {
    point[i] =
        std::isnan(point[i]) ? initial_point_[i] : std::clamp(point[i], lowest_[i], highest_[i]);
  }
  for (const Parameter& parameter : parameters_) {
    if (!parameter.partial_covariance) continue;
    parameter.partial_covariance->confine(
        point.subspan(parameter.point_offset, parameter.point_count));
  }
}

Vector ParameterSpace::confined(Span point) const {
  Vector inside(point.begin(), point.end());
  confine(inside);
  return inside;
}

// A map and its inverse round, so the initial values are recognised rather than recomputed.
bool ParameterSpace::at_start(const Parameter& parameter, Span point) const {
  return std::ranges::equal(point_of(parameter, point), point_of(parameter, initial_point_));
}

Vector ParameterSpace::plugin_parameters(Span point) const {
  const Vector inside = confined(point);
  Vector result = initial_parameters_;
  for (const Parameter& parameter : parameters_) {
    if (at_start(parameter, inside)) continue;
    const Span free = point_of(parameter, inside);
    if (parameter.partial_covariance) {
      const auto factor = covariance_factor(parameter.partial_covariance->covariance(free));
      std::ranges::copy(factor.value(), result.data() + parameter.offset);
      continue;
    }
    if (is_covariance(parameter)) {
      factor_map(parameter).factor(free, &result[parameter.offset]);
      continue;
    }
    for (std::size_t i = 0; i < parameter.point_count; ++i) {
      if (free[i] == initial_point_[parameter.point_offset + i]) continue;
      result[parameter.offset + parameter.moved[i]] = interval_map(parameter).value(free[i]);
    }
  }
  return result;
}

Vector ParameterSpace::user_values(Span point) const {
  const Vector inside = confined(point);
  const Vector taken = plugin_parameters(inside);
  Vector result = taken;
  for (const Parameter& parameter : parameters_) {
    if (!is_covariance(parameter)) continue;
    double* matrix = result.data() + parameter.offset;
    if (at_start(parameter, inside)) {
      std::ranges::copy(values_of(parameter, initial_values_), matrix);
    } else if (parameter.partial_covariance) {
      std::ranges::copy(parameter.partial_covariance->covariance(point_of(parameter, inside)),
                        matrix);
    } else {
      factor_map(parameter).covariance(values_of(parameter, taken), matrix);
    }
  }
  return result;
}

Vector ParameterSpace::plugin_parameters_from_values(Span values) const {
  Vector result(values.begin(), values.end());
  for (const Parameter& parameter : parameters_) {
    const Span own = values_of(parameter, values);
    if (const auto objection = parameter_objection(*parameter.setting, own, false)) {
      throw InputError(fmt::format("'{}' {}", parameter.name, *objection));
    }
    if (!is_covariance(parameter)) continue;
    std::ranges::copy(covariance_factor(own).value(), result.data() + parameter.offset);
  }
  return result;
}

Vector ParameterSpace::point_from_values(Span values) const {
  const Vector taken = plugin_parameters_from_values(values);
  Vector point;
  for (const Parameter& parameter : parameters_) {
    if (parameter.learned) append_coordinates(point, parameter, values, taken);
  }
  return confined(point);
}

Vector ParameterSpace::point_gradient(Span point, Span gradient) const {
  const Vector inside = confined(point);
  const Vector taken = plugin_parameters(inside);
  Vector result(inside.size(), 0.0);
  for (const Parameter& parameter : parameters_) {
    if (!parameter.learned || parameter.offset >= gradient.size()) continue;
    const Span own = values_of(parameter, gradient);
    double* out = result.data() + parameter.point_offset;
    if (parameter.partial_covariance) {
      Vector by_matrix(parameter.count);
      factor_map(parameter).covariance_gradient(values_of(parameter, taken), own, by_matrix.data());
      parameter.partial_covariance->point_gradient(point_of(parameter, inside),
                                                   std::move(by_matrix), out);
      continue;
    }
    if (is_covariance(parameter)) {
      factor_map(parameter).point_gradient(values_of(parameter, taken), own, out);
      continue;
    }
    for (std::size_t i = 0; i < parameter.point_count; ++i) {
      out[i] = own[parameter.moved[i]] *
               interval_map(parameter).slope(inside[parameter.point_offset + i]);
    }
  }
  return result;
}

Vector ParameterSpace::user_gradient(Span point, Span gradient) const {
  const Vector taken = plugin_parameters(point);
  Vector result(size(), 0.0);
  for (const Parameter& parameter : parameters_) {
    if (!parameter.learned || parameter.offset >= gradient.size()) continue;
    const Span own = values_of(parameter, gradient);
    double* out = result.data() + parameter.offset;
    if (is_covariance(parameter)) {
      factor_map(parameter).covariance_gradient(values_of(parameter, taken), own, out);
    } else {
      std::ranges::copy(own, out);
    }
    if (!parameter.learned_in_part()) continue;
    const Tensor marks = parameter.learned_elements();
    for (std::size_t i = 0; i < parameter.count; ++i) {
      if (marks.flat(i) == 0) out[i] = 0;
    }
  }
  return result;
}

}  // namespace placer::host
