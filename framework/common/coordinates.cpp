#include "framework/common/coordinates.hpp"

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
    if (entry == nullptr || (entry->properties & PLACER_ANGLE) == 0) continue;
    coordinates.angles.resize(count);
    coordinates.angles[k] = 1;
  }
  return coordinates;
}

}  // namespace

Coordinates state_coordinates(const placer_instance& model) {
  return read_coordinates(model, &placer_coordinates::state, &placer_dimensions::state);
}

Coordinates observation_coordinates(const placer_instance& model) {
  return read_coordinates(model, &placer_coordinates::observation, &placer_dimensions::observation);
}

}  // namespace placer::host
