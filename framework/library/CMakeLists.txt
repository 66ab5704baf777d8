# The framework for other programs. It exports only what its headers declare, so the parts behind it
# are free to change.
find_package(TBB REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(placer_framework SHARED ${sources})
add_library(Placer::framework ALIAS placer_framework)
target_include_directories(placer_framework PUBLIC include)
target_compile_features(placer_framework PUBLIC cxx_std_20)
target_compile_options(placer_framework PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(placer_framework PUBLIC placer_abi PRIVATE placer_running TBB::tbb)
target_link_options(placer_framework PRIVATE
  "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# Programs that were linked against 1.0 go on working, so the structs of study.hpp never change.
set_target_properties(placer_framework PROPERTIES
  OUTPUT_NAME placer SOVERSION 1.0 UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
