#include "framework/checking/example.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace placer::host::checking {
namespace {

void add_smaller_clouds(const Example& example, std::vector<Example>& simpler) {
  // Large clouds lose large pieces only, or a step of shrinking would take as long as a check.
  const std::size_t count = example.particles;
  for (std::size_t piece = count / 2; piece > 0; piece /= 2) {
    if (count / piece > 16) {
      simpler.push_back(example.first_particles(count - piece));
      continue;
    }
    for (std::size_t end = count; end >= piece; end -= piece) {
      simpler.push_back(example.without(end - piece, piece));
    }
  }
}

Numbers rounded_to(Numbers values, double units) {
  for (double& value : values) value = std::round(value * units) / units + 0.0;
  return values;
}

std::size_t distinct_count(Numbers values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  std::ranges::sort(values);
  return std::unique(values.begin(), values.end()) - values.begin();
}

bool moves_discrete_value(const Example& example, const Field& field, View rounded) {
  if (field.name != "previous" && field.name != "state") return false;
  for (std::size_t j = 0; j < rounded.size(); ++j) {
    if (example.coordinates.is_discrete(j % field.width) && rounded[j] != field.values[j])
      return true;
  }
  return false;
}

// Rounding makes no new ties, which would look like the cause of the failure.
void add_rounder_numbers(const Example& example, std::vector<Example>& simpler) {
  for (const Field& field : example.fields) {
    for (const double units : {1.0, 10.0, 1000.0}) {
      Numbers rounded = rounded_to(field.values, units);
      if (!first_difference(rounded, field.values)) break;
      if (distinct_count(rounded) < distinct_count(field.values)) continue;
      if (moves_discrete_value(example, field, rounded)) continue;
      simpler.emplace_back(example).values(field.name) = std::move(rounded);
    }
  }
}

}  // namespace

std::size_t Rig::index(std::size_t particles) const {
  if (place == Place::first) return 0;
  return place == Place::last ? particles - 1 : particles;
}

Example Example::in_lane(std::size_t index, std::size_t of) const {
  Example moved = *this;
  moved.lane = index % of;
  moved.lanes = of;
  return moved;
}

Example Example::without(std::size_t first, std::size_t count) const {
  Example smaller = *this;
  smaller.particles -= count;
  smaller.first_is_lost = first_is_lost && (first > 0 || count == 0);
  for (Field& field : smaller.fields) {
    const auto start = field.values.begin() + first * field.width;
    field.values.erase(start, start + count * field.width);
  }
  return smaller;
}

Example Example::repeated(std::size_t count) const {
  Example copies = *this;
  copies.particles = count;
  for (Field& field : copies.fields) {
    field.values.resize(count * field.width);
    for (std::size_t i = field.width; i < field.values.size(); ++i) {
      field.values[i] = field.values[i - field.width];
    }
  }
  return copies;
}

const Field* Example::find(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &Field::name);
  return found == fields.end() ? nullptr : &*found;
}

Numbers& Example::values(std::string_view name) {
  return std::ranges::find(fields, name, &Field::name)->values;
}

std::vector<Example> simplifications(const Example& example) {
  std::vector<Example> simpler;
  if (example.lanes > 1) simpler.push_back(example.in_lane(0, 1));
  if (example.lanes > 2) simpler.push_back(example.in_lane(example.lane, 2));
  if (example.rig) simpler.emplace_back(example).rig.reset();
  if (example.variation != 0) simpler.emplace_back(example).variation = 0;
  add_smaller_clouds(example, simpler);
  add_rounder_numbers(example, simpler);
  return simpler;
}

std::string coordinate_name(const Coordinates& coordinates, std::size_t k) {
  const bool named = k < coordinates.names.size() && !coordinates.names[k].empty();
  return fmt::format("coordinate {}{}", k, named ? " (" + coordinates.names[k] + ")" : "");
}

std::string field_lines(const Example& example) {
  std::string lines;
  if (example.lanes > 1) lines = fmt::format("lane = {} of {}\n", example.lane, example.lanes);
  for (const Field& field : example.fields) {
    if (field.width == 0) continue;
    lines += fmt::format("{} = {}\n", field.name, list_text(field.values, field.width));
  }
  return lines;
}

}  // namespace placer::host::checking
