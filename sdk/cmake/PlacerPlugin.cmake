# placer_add_plugin(<target> <source>...) builds a plugin, optimised unless a build type says not.
#
# A plugin holds its own copy of the C++ layer, which must have the plugin's compiler and CPU. Where
# Placer's prebuilt library has them, that is linked; otherwise the layer is compiled from source,
# once for the project.

# What the compiler predefines for `cpu`: its version, the CPU's features and the effect of flags.
function(placer_predefined_macros result cpu)
  separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
  execute_process(
    COMMAND "${CMAKE_CXX_COMPILER}" ${flags} ${ARGN} -march=${cpu} -dM -E -x c++ /dev/null
    OUTPUT_VARIABLE macros ERROR_QUIET)
  set(${result} "${macros}" PARENT_SCOPE)
endfunction()

function(placer_find_prebuilt_sdk result)
  set(${result} "" PARENT_SCOPE)
  set(folder "${PLACER_SDK_PREBUILT_DIR}/${PLACER_CPU}")
  if(NOT PLACER_PREBUILT_SDK OR NOT EXISTS "${folder}/libplacer_sdk.a"
     OR NOT EXISTS "${folder}/macros.txt")
    return()
  endif()
  get_directory_property(options COMPILE_OPTIONS)
  get_directory_property(definitions COMPILE_DEFINITIONS)
  list(TRANSFORM definitions PREPEND -D)
  placer_predefined_macros(wanted ${PLACER_CPU} ${options} ${definitions})
  file(READ "${folder}/macros.txt" offered)
  if(wanted STREQUAL offered)
    set(${result} "${folder}/libplacer_sdk.a" PARENT_SCOPE)
  endif()
endfunction()

function(placer_add_sdk)
  placer_find_prebuilt_sdk(prebuilt)
  if(prebuilt)
    message(STATUS "Placer: linking the prebuilt SDK, for -march=${PLACER_CPU}")
    # Only placer/kernels/simd.hpp needs it.
    find_package(xsimd QUIET)
    add_library(placer_sdk STATIC IMPORTED GLOBAL)
    set_target_properties(placer_sdk PROPERTIES IMPORTED_LOCATION "${prebuilt}")
    set(scope INTERFACE)
  else()
    message(STATUS "Placer: compiling the SDK, for -march=${PLACER_CPU}")
    find_package(xsimd QUIET)
    if(NOT xsimd_FOUND OR xsimd_VERSION VERSION_LESS 8)
      message(FATAL_ERROR "Placer's SDK needs xsimd 8 or later (in Debian: libxsimd-dev).")
    endif()
    file(GLOB sources CONFIGURE_DEPENDS "${PLACER_SDK_SOURCE_DIR}/*.cpp")
    add_library(placer_sdk STATIC ${sources})
    set_target_properties(placer_sdk PROPERTIES
      POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    # Lets a plugin leave out what it does not use.
    target_compile_options(placer_sdk PRIVATE -ffunction-sections -fdata-sections)
    set(scope PUBLIC)
  endif()
  target_include_directories(placer_sdk ${scope} "${PLACER_SDK_INCLUDE_DIR}")
  # Not the target `xsimd`: on Debian it asks for a library, xtl, that these headers do not use.
  target_include_directories(placer_sdk SYSTEM ${scope} ${xsimd_INCLUDE_DIRS})
  target_compile_features(placer_sdk ${scope} cxx_std_20)
  # At -O0 GCC's intrinsics are macros, with which xsimd 8 does not compile for AVX-512.
  target_compile_options(placer_sdk ${scope}
    -march=${PLACER_CPU} -fno-math-errno -ffp-contract=fast
    $<$<CONFIG:>:-O3> $<$<CONFIG:Debug>:-Og>)
endfunction()

# The target is then compiled for PLACER_CPU, as plugins are.
function(placer_link_sdk target)
  if(NOT TARGET placer_sdk)
    placer_add_sdk()
  endif()
  target_link_libraries(${target} PRIVATE placer_sdk)
endfunction()

function(placer_add_plugin target)
  if(NOT CMAKE_CXX_COMPILER_LOADED)
    message(FATAL_ERROR "placer_add_plugin needs the language CXX in project(). A plugin in plain "
                        "C is a MODULE library that links to Placer::abi.")
  endif()
  add_library(${target} MODULE ${ARGN})
  placer_link_sdk(${target})
  target_link_options(${target} PRIVATE LINKER:--gc-sections
    "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin.map")
  set_target_properties(${target} PROPERTIES
    PREFIX "" C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
endfunction()
