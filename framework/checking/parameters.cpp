#include "framework/checking/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "framework/loading/covariance.hpp"

namespace placer::host::checking {
namespace {

double entry_scale(const InstanceParameter& parameter, View values, std::size_t index) {
  const Setting& setting = *parameter.setting;
  if (!parameter.learned) return 0;
  if (setting.domain == PLACER_COVARIANCE) {
    const std::size_t side = matrix_side(values.size()), row = index / side;
    return index % side <= row ? values[row * side + row] : 0;
  }
  const double value = values[index];
  return std::min({value - setting.lower, setting.upper - value, std::max(std::abs(value), 0.5)});
}

View values_of(const InstanceParameter& parameter, View parameters) {
  return parameters.subspan(parameter.offset, parameter.initial.size());
}

std::size_t row_length(const InstanceParameter& parameter) {
  return parameter.initial.dimension() > 1 ? parameter.initial.shape().back() : 1;
}

}  // namespace

std::vector<Segment> parameter_segments(const Instance& instance, const std::string& prefix) {
  std::vector<Segment> segments;
  for (const InstanceParameter& parameter : instance.parameters()) {
    const bool factor = parameter.setting->domain == PLACER_COVARIANCE;
    segments.push_back(
        {prefix + parameter.setting->name + (factor ? ".factor" : ""), parameter.initial.shape()});
  }
  return segments;
}

Numbers parameter_scales(const Instance& instance, View parameters) {
  Numbers scales;
  for (const InstanceParameter& parameter : instance.parameters()) {
    const View values = values_of(parameter, parameters);
    for (std::size_t i = 0; i < values.size(); ++i)
      scales.push_back(entry_scale(parameter, values, i));
  }
  return scales;
}

Numbers varied_parameters(const Instance& instance, std::uint64_t variation) {
  Numbers parameters = instance.initial_parameters();
  if (variation == 0) return parameters;
  const Numbers scales = parameter_scales(instance, parameters);
  const Numbers uniforms =
      Generator(variation, static_cast<std::uint64_t>(instance.plugin().kind()))
          .uniforms(scales.size());
  for (const InstanceParameter& parameter : instance.parameters()) {
    // The rows of a large matrix change no more than those of a small one.
    const double damping = 1 / std::sqrt(row_length(parameter));
    for (std::size_t i = 0; i < parameter.initial.size(); ++i) {
      const std::size_t index = parameter.offset + i;
      const double centred = uniforms[index] - 0.5;
      parameters[index] += damping * scales[index] * (std::copysign(0.15, centred) + 0.4 * centred);
    }
  }
  return parameters;
}

std::string parameter_lines(const Instance& instance, std::uint64_t variation,
                            const std::string& prefix) {
  const Numbers parameters = varied_parameters(instance, variation);
  const std::vector<Segment> segments = parameter_segments(instance, prefix);
  std::string lines;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const InstanceParameter& parameter = instance.parameters()[i];
    const View values = values_of(parameter, parameters);
    lines += values.size() == 1 ? fmt::format("{} = {}\n", segments[i].name, values[0])
                                : fmt::format("{} = {}\n", segments[i].name,
                                              list_text(values, row_length(parameter)));
  }
  return lines;
}

}  // namespace placer::host::checking
