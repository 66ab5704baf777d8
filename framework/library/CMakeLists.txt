# The framework for other programs. It exports only what its one header declares, so a program
# needs none of the libraries' headers, and the parts behind it are free to change.
add_library(placer_framework SHARED study.cpp)
add_library(Placer::framework ALIAS placer_framework)
target_include_directories(placer_framework PUBLIC include)
target_compile_features(placer_framework PUBLIC cxx_std_20)
target_compile_options(placer_framework PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(placer_framework PRIVATE placer_running)
target_link_options(placer_framework PRIVATE
  "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# Programs that were linked against 1.0 go on working, so the header's structs never change.
set_target_properties(placer_framework PROPERTIES
  OUTPUT_NAME placer SOVERSION 1.0
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
