// What a model's coordinates mean: as its author declares, or else as its distributions show.
#pragma once

#include <placer/abi/model.h>

#include <array>
#include <map>
#include <optional>
#include <placer/distributions/joint.hpp>
#include <type_traits>
#include <vector>

namespace placer {

// Of one coordinate of the state, or one component of the observation. What is left unset is
// inferred.
struct CoordinateDeclaration {
  // Whether it is in radians, so that values which differ by whole turns mean the same. It is
  // inferred to be true where the distribution is a `WrappedNormal`.
  std::optional<bool> angle;
};

// The declarations by index, from 0.
using CoordinateDeclarations = std::map<size_t, CoordinateDeclaration>;

namespace detail {

template <class D>
concept MarkedAsAngle = std::bool_constant<D::is_angle>::value;

// The pointers only carry a type, and let a derived class find the overload of its base.
template <class D>
bool component_is_angle(const Independent<D>* /*type*/, size_t /*index*/) {
  return MarkedAsAngle<D>;
}
template <class... D>
bool component_is_angle(const Joint<D...>* /*type*/, size_t index) {
  constexpr std::array<bool, sizeof...(D)> angles{MarkedAsAngle<D>...};
  return index < angles.size() && angles[index];
}
inline bool component_is_angle(const void* /*type*/, size_t /*index*/) { return false; }

// Whether any of these distributions has an angle as that component.
template <class... D>
bool draws_angle(size_t index) {
  return ((MarkedAsAngle<std::remove_cvref_t<D>> ||
           component_is_angle(static_cast<const std::remove_cvref_t<D>*>(nullptr), index)) ||
          ...);
}

// Owns one list of placer_coordinates.
class CoordinateList {
 public:
  // Throws if a declaration lies beyond `count`; `member` names the declarations in that message.
  const placer_coordinate* const* describe(const char* member, size_t count,
                                           const CoordinateDeclarations& declared,
                                           bool (*inferred_angle)(size_t));

 private:
  std::vector<placer_coordinate> entries_;
  std::vector<const placer_coordinate*> pointers_;
};

}  // namespace detail
}  // namespace placer
