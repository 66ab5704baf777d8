#include "framework/common/coordinates.hpp"

#include <cstdint>

namespace placer::host {
namespace {

Coordinates read_coordinates(const placer_instance& model,
                             const placer_coordinate* const* placer_coordinates::* list,
                             std::size_t placer_dimensions::* dimension) {
  const auto* const table =
      static_cast<const placer_coordinates*>(model.find(&model, PLACER_COORDINATES_ID));
  if (table == nullptr || table->*list == nullptr) return {};
  const std::size_t count =
      static_cast<const placer_model*>(model.find(&model, PLACER_MODEL_ID))->dimensions.*dimension;
  Coordinates coordinates;
  for (std::size_t k = 0; k < count; ++k) {
    const placer_coordinate* const entry = (table->*list)[k];
    if (entry == nullptr) continue;
    const auto mark = [&](std::uint64_t property, std::vector<std::size_t>& marks) {
      if ((entry->properties & property) == 0) return;
      marks.resize(count);
      marks[k] = 1;
    };
    mark(PLACER_ANGLE, coordinates.angles);
    mark(PLACER_DISCRETE, coordinates.discrete);
    mark(PLACER_NOT_DISCRETE, coordinates.not_discrete);
    mark(PLACER_NON_NEGATIVE, coordinates.non_negative);
    if (entry->name == nullptr) continue;
    coordinates.names.resize(count);
    coordinates.names[k] = entry->name;
  }
  return coordinates;
}

}  // namespace

std::string Coordinates::title(std::size_t k) const {
  const bool named = k < names.size() && !names[k].empty();
  return "coordinate " + std::to_string(k) + (named ? " ('" + names[k] + "')" : "");
}

Coordinates state_coordinates(const placer_instance& model) {
  return read_coordinates(model, &placer_coordinates::state, &placer_dimensions::state);
}

Coordinates observation_coordinates(const placer_instance& model) {
  return read_coordinates(model, &placer_coordinates::observation, &placer_dimensions::observation);
}

}  // namespace placer::host
