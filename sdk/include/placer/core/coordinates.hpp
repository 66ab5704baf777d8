// What a model's coordinates mean: as its author declares, or else as its distributions show.
#pragma once

#include <placer/abi/model.h>

#include <array>
#include <map>
#include <optional>
#include <placer/distributions/joint.hpp>
#include <string>
#include <type_traits>
#include <vector>

namespace placer {

// Of one coordinate of the state, or one component of the observation. What is left unset is
// inferred, from the distributions' `is_discrete`, `is_non_negative` and `is_angle`.
struct CoordinateDeclaration {
  std::string name = {};  // for run files and charts
  // Whether a value between two of its own means nothing, as for a count or a regime. A resampler
  // that moves particles is then refused. The host also infers it from draws that are all whole.
  std::optional<bool> discrete = {};
  // Whether it is never below 0. A particle that a resampler puts there is reflected.
  std::optional<bool> non_negative = {};
  // Whether it is in radians, so that values which differ by whole turns mean the same.
  std::optional<bool> angle = {};
};

// The declarations by index, from 0.
using CoordinateDeclarations = std::map<size_t, CoordinateDeclaration>;

namespace detail {

template <class D>
constexpr std::uint64_t marked_properties() {
  std::uint64_t properties = 0;
  if constexpr (requires { requires bool(D::is_angle); }) properties |= PLACER_ANGLE;
  if constexpr (requires { requires bool(D::is_discrete); }) properties |= PLACER_DISCRETE;
  if constexpr (requires { requires bool(D::is_non_negative); }) properties |= PLACER_NON_NEGATIVE;
  return properties;
}

// The pointers only carry a type, and let a derived class find the overload of its base.
template <class D>
std::uint64_t component_properties(const Independent<D>* /*type*/, size_t /*index*/) {
  return marked_properties<D>();
}
template <class... D>
std::uint64_t component_properties(const Joint<D...>* /*type*/, size_t index) {
  constexpr std::array<std::uint64_t, sizeof...(D)> all{marked_properties<D>()...};
  return index < all.size() ? all[index] : 0;
}
inline std::uint64_t component_properties(const void* /*type*/, size_t /*index*/) { return 0; }

// What the distribution's type says about one component of its draws.
template <class Distribution>
std::uint64_t drawn_properties(size_t index) {
  using D = std::remove_cvref_t<Distribution>;
  return marked_properties<D>() | component_properties(static_cast<const D*>(nullptr), index);
}

// The transition decides, but the first state may be an angle too, and must not be negative.
template <class First, class Next>
std::uint64_t state_properties(size_t index) {
  const std::uint64_t first = drawn_properties<First>(index);
  const std::uint64_t next = drawn_properties<Next>(index) | (first & PLACER_ANGLE);
  const bool may_start_negative =
      (first & PLACER_NON_NEGATIVE) == 0 && !requires { requires bool(First::is_point); };
  return may_start_negative ? next & ~std::uint64_t{PLACER_NON_NEGATIVE} : next;
}

// Owns one list of placer_coordinates.
class CoordinateList {
 public:
  // Throws if a declaration lies beyond `count`; `member` names the declarations in that message.
  // They must outlive the list.
  const placer_coordinate* const* describe(const char* member, size_t count,
                                           const CoordinateDeclarations& declared,
                                           std::uint64_t (*inferred)(size_t));

 private:
  std::vector<placer_coordinate> entries_;
  std::vector<const placer_coordinate*> pointers_;
};

}  // namespace detail
}  // namespace placer
