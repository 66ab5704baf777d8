#pragma once

#include "framework/checking/numbers.hpp"
#include "framework/common/coordinates.hpp"

namespace placer::host::checking {

// Something that every particle has, such as its position.
struct Field {
  std::string name;
  std::size_t width = 1;
  Numbers values;  // particles x width
};

// One uniform number of every sequence is replaced. To replace all would be unfair: that cannot
// happen, and a loop that rejects draws would never end.
struct Rig {
  enum class Place { first, last, after_last };  // counted in particles

  Place place = Place::first;
  double value = 0;

  std::size_t index(std::size_t particles) const;
};

// One input of a plugin. It fills one lane of a block, and other clouds fill the rest.
struct Example {
  std::string label;
  std::size_t particles = 1;  // or the steps of a series
  std::vector<Field> fields;
  std::size_t lanes = 1;
  std::size_t lane = 0;
  bool others_active = true;
  std::uint64_t seed = 0;
  std::uint64_t variation = 0;  // of the parameters
  std::size_t step = 1;
  double time = 0, dt = 0;
  Numbers observation, previous_observation, control;
  // Of a model's state. Those that are seen to be whole count as discrete, as they do in a run.
  Coordinates coordinates;
  std::optional<Rig> rig;
  bool smooth = true;      // far from ties and singularities, so that derivatives exist
  bool refusable = false;  // may lie outside the model's range, so PLACER_BAD_INPUT is an answer
  // The first particle lies so far out that its outputs may be anything. Its adjoints are zero.
  bool first_is_lost = false;

  Example in_lane(std::size_t index, std::size_t of) const;
  // Particles [first, first + count) are left out.
  Example without(std::size_t first, std::size_t count) const;
  Example first_particles(std::size_t count) const { return without(count, particles - count); }
  // The first particle, `count` times.
  Example repeated(std::size_t count) const;
  const Field* find(std::string_view name) const;  // null if there is none
  Numbers& values(std::string_view name);
};

// Examples that are simpler in one respect, the largest simplifications first.
std::vector<Example> simplifications(const Example& example);

// Such as "coordinate 1", or "coordinate 1 (infected)".
std::string coordinate_name(const Coordinates& coordinates, std::size_t k);

// Lines of `name = value` for the fields, and for the lane if there are several.
std::string field_lines(const Example& example);

}  // namespace placer::host::checking
