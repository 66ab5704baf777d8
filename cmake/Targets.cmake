# The kinds of target that this tree is made of.

set(PLACER_PLUGIN_DIR "${PROJECT_BINARY_DIR}/lib/placer/plugins")

# Adds every folder in `parent` that has a CMakeLists.txt.
function(placer_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${parent}/*/CMakeLists.txt")
  foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    add_subdirectory("${folder}")
  endforeach()
endfunction()

# The sources of this folder as the part `placer_<name>` of the framework. A COLD part, which only
# prepares or reports on runs, is compiled as one file with little optimisation, to build quickly.
function(placer_add_part name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "COLD" "" "PUBLIC;PRIVATE")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  # The kernels are a library of their own, so that a package can have one for each CPU.
  if(name STREQUAL "kernels")
    add_library(placer_${name} SHARED ${sources})
    target_link_options(placer_${name} PRIVATE LINKER:-Bsymbolic)
    target_compile_options(placer_${name} PRIVATE $<$<CONFIG:>:-O3> $<$<CONFIG:Debug>:-Og>)
    set_target_properties(placer_${name} PROPERTIES
      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/placer" DEFINE_SYMBOL "")
  else()
    add_library(placer_${name} STATIC ${sources})
  endif()
  target_include_directories(placer_${name} PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>")
  target_link_libraries(placer_${name} PUBLIC placer_abi ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  # The hot loops are in the kernels and the plugins; the rest gains nothing from -O3.
  target_compile_options(placer_${name} PRIVATE $<$<OR:$<CONFIG:Release>,$<CONFIG:>>:-O2>)
  if(ARG_COLD)
    set_target_properties(placer_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(placer_${name} PRIVATE $<$<OR:$<CONFIG:Release>,$<CONFIG:>>:-O1>
                                                  $<$<CONFIG:Sanitized>:-O0>)
  endif()
  set_property(GLOBAL APPEND PROPERTY PLACER_PARTS placer_${name})
endfunction()

# Every source of this folder as a bundled plugin: the target `plugin_<folder>_<name>`.
add_custom_target(placer_plugins)
string(REPLACE "," ";" PLACER_CHOSEN_PLUGINS "${PLACER_PLUGINS}")
foreach(name IN LISTS PLACER_CHOSEN_PLUGINS)
  file(GLOB source "${PROJECT_SOURCE_DIR}/plugins/*s/${name}.cpp")
  if(NOT source)
    message(FATAL_ERROR "PLACER_PLUGINS names '${name}', which is not in docs/plugins.md.")
  endif()
endforeach()
function(placer_add_bundled_plugins)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  get_filename_component(kind "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
  foreach(source IN LISTS sources)
    get_filename_component(name "${source}" NAME_WE)
    placer_add_plugin(plugin_${kind}_${name} "${source}")
    set_target_properties(plugin_${kind}_${name} PROPERTIES
      OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${PLACER_PLUGIN_DIR}/${kind}")
    if(PLACER_PLUGINS STREQUAL "" OR name IN_LIST PLACER_CHOSEN_PLUGINS)
      add_dependencies(placer_plugins plugin_${kind}_${name})
      set_property(GLOBAL APPEND PROPERTY PLACER_BUNDLED plugin_${kind}_${name})
    else()
      set_target_properties(plugin_${kind}_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
    endif()
  endforeach()
endfunction()
