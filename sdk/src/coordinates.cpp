#include <placer/core/coordinates.hpp>
#include <placer/core/error.hpp>
#include <stdexcept>

namespace placer::detail {

const placer_coordinate* const* CoordinateList::describe(const char* member, size_t count,
                                                         const CoordinateDeclarations& declared,
                                                         bool (*inferred_angle)(size_t)) {
  if (!declared.empty() && declared.rbegin()->first >= count) {
    throw std::out_of_range(concat("it declares ", member, "[", declared.rbegin()->first,
                                   "], but its dimensions give it only ", count,
                                   ", which count from 0"));
  }
  entries_.assign(count, {sizeof(placer_coordinate), 0});
  pointers_.clear();
  for (size_t k = 0; k < count; ++k) {
    const auto found = declared.find(k);
    const CoordinateDeclaration own =
        found != declared.end() ? found->second : CoordinateDeclaration();
    if (own.angle.value_or(inferred_angle(k))) entries_[k].properties |= PLACER_ANGLE;
    pointers_.push_back(&entries_[k]);
  }
  return pointers_.data();
}

}  // namespace placer::detail
