#include <placer/core/coordinates.hpp>
#include <placer/core/error.hpp>
#include <stdexcept>

namespace placer::detail {

const placer_coordinate* const* CoordinateList::describe(const char* member, size_t count,
                                                         const CoordinateDeclarations& declared,
                                                         std::uint64_t (*inferred)(size_t)) {
  if (!declared.empty() && declared.rbegin()->first >= count) {
    throw std::out_of_range(concat("it declares ", member, "[", declared.rbegin()->first,
                                   "], but its dimensions give it only ", count,
                                   ", which count from 0"));
  }
  entries_.assign(count, {sizeof(placer_coordinate), 0, nullptr});
  pointers_.clear();
  for (size_t k = 0; k < count; ++k) {
    placer_coordinate& entry = entries_[k];
    pointers_.push_back(&entry);
    entry.properties = inferred(k);
    const auto found = declared.find(k);
    if (found == declared.end()) continue;
    const CoordinateDeclaration& own = found->second;
    const auto set = [&](std::uint64_t property, std::optional<bool> holds) {
      if (holds) entry.properties = (entry.properties & ~property) | (*holds ? property : 0);
    };
    set(PLACER_ANGLE, own.angle);
    set(PLACER_NON_NEGATIVE, own.non_negative);
    set(PLACER_DISCRETE, own.discrete);
    set(PLACER_NOT_DISCRETE, own.discrete == false);
    if (!own.name.empty()) entry.name = own.name.c_str();
  }
  return pointers_.data();
}

}  // namespace placer::detail
