set(fixtures "${CMAKE_CURRENT_BINARY_DIR}/fixtures")
add_custom_target(loading_fixtures)

# The library fixtures/<folder>/<name>.so, on the ABI headers in `headers` and nothing else.
function(add_loading_fixture folder name source headers)
  set(target fixture_${folder}_${name})
  add_library(${target} MODULE plugins/${source})
  target_include_directories(${target} PRIVATE "${headers}")
  target_link_libraries(${target} PRIVATE m)
  set_target_properties(${target} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${fixtures}/${folder}")
  add_dependencies(loading_fixtures ${target})
endfunction()

add_loading_fixture(good plain_c plain_c.c "${PLACER_SDK_INCLUDE_DIR}")
add_loading_fixture(good unruly unruly.cpp "${PLACER_SDK_INCLUDE_DIR}")
add_loading_fixture(namesake plain_c plain_c.c "${PLACER_SDK_INCLUDE_DIR}")
target_compile_definitions(fixture_namesake_plain_c PRIVATE PLAIN_C_NAME="systematic")
# abi_version_1/ is the ABI as first released. It is never edited.
add_loading_fixture(version_1 plain_c plain_c.c "${CMAKE_CURRENT_SOURCE_DIR}/abi_version_1")
add_loading_fixture(version_1 random_c plain_c.c "${CMAKE_CURRENT_SOURCE_DIR}/abi_version_1")
target_compile_definitions(fixture_version_1_random_c PRIVATE PLAIN_C_NAME="random_c" PLAIN_C_RANDOM)
foreach(folder version_1 keeps_size)
  add_loading_fixture(${folder} old_bootstrap old_bootstrap.c "${CMAKE_CURRENT_SOURCE_DIR}/abi_version_1")
endforeach()
target_compile_definitions(fixture_keeps_size_old_bootstrap PRIVATE KEEPS_SIZE)
foreach(fault no_plugin newer_abi foreign_cpu short_entry function_entry missing_symbol)
  add_loading_fixture(refused ${fault} refused.c "${PLACER_SDK_INCLUDE_DIR}")
  target_compile_definitions(fixture_refused_${fault} PRIVATE ${fault})
endforeach()

# These only have to compile.
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
  add_library(abi_layout OBJECT layout.c)
  target_link_libraries(abi_layout PRIVATE placer_abi)
  add_library(abi_layout_version_1 OBJECT layout.c)
  target_include_directories(abi_layout_version_1 PRIVATE abi_version_1)
endif()

placer_add_plugin(fixture_throwing plugins/throwing.cpp)
set_target_properties(fixture_throwing PROPERTIES
  OUTPUT_NAME throwing LIBRARY_OUTPUT_DIRECTORY "${fixtures}/good")
add_dependencies(loading_fixtures fixture_throwing)

placer_add_test(loading placer_filter placer_loading placer_sdk)
target_compile_definitions(test_loading PRIVATE LOADING_FIXTURES="${fixtures}")
placer_add_command_tests(loading)

# A bundled plugin and the C++ layer, by a compiler that did not build the host.
find_program(PLACER_CLANG clang++)
if(PLACER_CLANG)
  find_package(xsimd REQUIRED)
  file(GLOB sources CONFIGURE_DEPENDS "${PLACER_SDK_SOURCE_DIR}/*.cpp")
  list(APPEND sources "${PROJECT_SOURCE_DIR}/plugins/resamplers/tuned/optimal_placement.cpp")
  list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" whole ${sources})
  file(CONFIGURE OUTPUT whole_plugin.cpp CONTENT "${whole}" @ONLY)
  add_custom_command(OUTPUT "${fixtures}/clang.so"
    COMMAND "${PLACER_CLANG}" -std=c++20 -shared -fPIC -fvisibility=hidden -march=${PLACER_CPU}
            -I "${PLACER_SDK_INCLUDE_DIR}" -idirafter "${xsimd_INCLUDE_DIRS}"
            -MD -MF clang.d whole_plugin.cpp -o "${fixtures}/clang.so"
    DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/whole_plugin.cpp" DEPFILE clang.d VERBATIM)
  add_custom_target(fixture_clang ALL DEPENDS "${fixtures}/clang.so")
  add_dependencies(loading_fixtures fixture_clang)
  file(MAKE_DIRECTORY "${fixtures}")
endif()
