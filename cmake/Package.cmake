# `cpack` in the build folder makes a .deb, and `cpack -G TGZ` an archive. Both run on any machine
# of their architecture, whatever PLACER_CPU is: see PackageCpus.cmake.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set(CPACK_PLACER_CPUS x86-64 x86-64-v3)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(CPACK_PLACER_CPUS armv8-a)
else()
  set(CPACK_PLACER_CPUS ${PLACER_CPU})
endif()
set(CPACK_PLACER_SOURCE_DIR "${PROJECT_SOURCE_DIR}")
set(CPACK_PLACER_BINARY_DIR "${PROJECT_BINARY_DIR}")
set(CPACK_PLACER_BUILT_CPU "${PLACER_CPU}")
set(CPACK_PLACER_FLAGS "${CMAKE_CXX_FLAGS}")

# What the builds for those CPUs take over from this one.
set(inherited "")
foreach(name CMAKE_C_COMPILER CMAKE_CXX_COMPILER CMAKE_CXX_COMPILER_LAUNCHER CMAKE_CXX_FLAGS
             CMAKE_MODULE_LINKER_FLAGS CMAKE_SHARED_LINKER_FLAGS CMAKE_BUILD_TYPE CMAKE_PREFIX_PATH
             PLACER_PLUGINS PLACER_WERROR)
  string(APPEND inherited "set(${name} [==[${${name}}]==] CACHE STRING \"\" FORCE)\n")
endforeach()
file(WRITE "${PROJECT_BINARY_DIR}/CMakeFiles/inherited.cmake" "${inherited}")

set(CPACK_PRE_BUILD_SCRIPTS "${CMAKE_CURRENT_LIST_DIR}/PackageCpus.cmake"
                            "${CMAKE_CURRENT_LIST_DIR}/PackageDepends.cmake")
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_NAME placer)
set(CPACK_PACKAGE_CONTACT "The Placer project")
set(CPACK_PACKAGE_DESCRIPTION
"Placer loads models, proposals, resamplers and optimizers as plugins, composes
them from experiment files, trains them, and compares the runs. This package has
the command, the bundled plugins, the SDK and the library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# For `placer report`, and to build plugins and programs.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot, g++, cmake, make, libxsimd-dev, libxtensor-dev")
include(CPack)
