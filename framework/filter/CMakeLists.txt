placer_add_part(filter PUBLIC placer_services PRIVATE placer_kernels)
# The sources are small beside the headers that they share.
set_target_properties(placer_filter PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# Each methods/NAME.cpp defines NAME_method, and is thereby a value of filter.method.
file(GLOB methods CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/methods" methods/*.cpp)
list(TRANSFORM methods REPLACE "\\.cpp$" _method)
list(JOIN methods ", " declared)
list(JOIN methods ", &" listed)
file(CONFIGURE OUTPUT method_list.cpp @ONLY CONTENT [[
#include "framework/filter/method.hpp"
namespace placer::host {
extern const Method @declared@;
std::span<const Method* const> methods() {
  static constexpr const Method* all[] = {&@listed@};
  return all;
}
}
]])
target_sources(placer_filter PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/method_list.cpp")
