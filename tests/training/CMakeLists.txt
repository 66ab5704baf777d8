placer_add_test(training placer_training)
add_dependencies(test_training plugin_optimizers_lbfgs plugin_optimizers_rmsprop
                 plugin_optimizers_sgd)
placer_add_command_tests(training)

placer_add_plugin(test_plugin_gradient_free plugins/gradient_free.cpp)
set_target_properties(test_plugin_gradient_free PROPERTIES
  OUTPUT_NAME gradient_free LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")
