placer_add_test(report placer_report)
placer_add_command_tests(report)

placer_add_plugin(test_plugin_named plugins/named.cpp)
set_target_properties(test_plugin_named PROPERTIES
  OUTPUT_NAME named LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
