cmake_minimum_required(VERSION 3.22)
project(Placer VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "A research framework for differentiable particle filters")

# CMake 3.30 leaves it to Boost's own package to find Boost.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()

option(PLACER_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PLACER_WERROR "Treat warnings as errors" OFF)
option(PLACER_INSTALL "Let `cmake --install` install Placer" ON)
set(PLACER_CPU native CACHE STRING "The -march value of plugins and kernels")
set(PLACER_PLUGINS "" CACHE STRING "The bundled plugins to build, between commas; empty for all")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wno-missing-field-initializers
                    $<$<BOOL:${PLACER_WERROR}>:-Werror>)
# As part of a project that has chosen no build type.
add_compile_options($<$<CONFIG:>:-O1>)

include(cmake/Targets.cmake)

add_subdirectory(sdk)
placer_add_subdirectories(framework)
placer_add_subdirectories(plugins)
placer_add_subdirectories(tools)
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(examples)
  include(cmake/Package.cmake)
endif()
if(PLACER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
