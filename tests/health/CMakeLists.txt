foreach(name switching regime_guide jumping plain_volatility)
  placer_add_plugin(test_plugin_${name} plugins/${name}.cpp)
  set_target_properties(test_plugin_${name} PROPERTIES
    OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
endforeach()
placer_add_command_tests(health)
