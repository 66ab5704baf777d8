placer_add_plugin(test_plugin_switching plugins/switching.cpp)
set_target_properties(test_plugin_switching PROPERTIES
  OUTPUT_NAME switching LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
placer_add_command_tests(health)
