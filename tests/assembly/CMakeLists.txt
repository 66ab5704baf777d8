placer_add_plugin(test_plugin_gauge plugins/gauge.cpp)
set_target_properties(test_plugin_gauge PROPERTIES
  OUTPUT_NAME gauge LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")

placer_add_test(assembly placer_assembly)
placer_add_command_tests(assembly)
