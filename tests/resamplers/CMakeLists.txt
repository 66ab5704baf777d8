placer_add_test(resamplers placer_filter placer_loading placer_sdk)
placer_add_command_tests(resamplers)

# The plain form alone of each resampler that has a tuned kernel. Its speed does not matter here.
set(plain "${CMAKE_CURRENT_BINARY_DIR}/plain")
file(GLOB kernels CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/plugins/resamplers/tuned/*.cpp")
foreach(kernel IN LISTS kernels)
  get_filename_component(name "${kernel}" NAME_WE)
  placer_add_plugin(plain_${name} "${PROJECT_SOURCE_DIR}/plugins/resamplers/${name}.cpp")
  target_compile_options(plain_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(plain_${name} PROPERTIES
    OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY "${plain}")
  add_dependencies(test_resamplers plain_${name})
endforeach()
target_compile_definitions(test_resamplers PRIVATE PLAIN_RESAMPLERS="${plain}")
