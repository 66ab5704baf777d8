placer_add_test(sdk placer_sdk placer_filter)

# The worked examples of docs/sdk.md.
add_custom_target(guide_plugins)
file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/plugins/*.cpp")
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  placer_add_plugin(guide_${name} "${source}")
  set_target_properties(guide_${name} PROPERTIES
    OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/guide")
  add_dependencies(guide_plugins guide_${name})
endforeach()

placer_add_command_tests(sdk)
