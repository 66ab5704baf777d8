placer_add_plugin(test_plugin_brittle plugins/brittle.cpp)
set_target_properties(test_plugin_brittle PROPERTIES
  OUTPUT_NAME brittle LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins")

# It is preloaded into shells too, which have no sanitizer.
add_library(test_mock_machine MODULE programs/mock_machine.c)
target_compile_options(test_mock_machine PRIVATE -fno-sanitize=all)
target_link_options(test_mock_machine PRIVATE -fno-sanitize=all)
target_link_libraries(test_mock_machine PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(test_mock_machine PROPERTIES PREFIX "" OUTPUT_NAME mock_machine)

find_package(BLAS REQUIRED)
add_executable(test_blas_caller programs/blas_caller.cpp)
target_link_libraries(test_blas_caller PRIVATE Placer::framework BLAS::BLAS ${CMAKE_DL_LIBS})
set_target_properties(test_blas_caller PROPERTIES ENABLE_EXPORTS ON)

placer_add_test(running placer_common)
placer_add_command_tests(running)
