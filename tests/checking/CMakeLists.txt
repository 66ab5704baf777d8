# Plugins that are correct by default, and wrong in one way for each value of their option `fault`.
add_custom_target(checking_specimens)
function(add_specimen folder name source)
  add_library(specimen_${name} MODULE specimens/${source})
  target_link_libraries(specimen_${name} PRIVATE placer_abi m)
  target_compile_definitions(specimen_${name} PRIVATE ${ARGN})
  target_compile_options(specimen_${name} PRIVATE -O1)
  set_target_properties(specimen_${name} PROPERTIES C_STANDARD 11 PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${folder}")
  add_dependencies(checking_specimens specimen_${name})
endfunction()

foreach(name copying blending scoring moving model jumping proposal forwarding optimizer)
  add_specimen(specimens ${name} ${name}.c)
endforeach()
foreach(accident crash hang exit)
  add_specimen(unloadable ${accident}_on_load unloadable.c ACCIDENT="${accident}")
endforeach()

# A resampler as a new user wrote it with the C++ layer, and two slips of the pen in it.
foreach(name concrete concrete_keeps_weights concrete_off_by_one)
  placer_add_plugin(specimen_${name} concrete/${name}.cpp)
  set_target_properties(specimen_${name} PROPERTIES OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/concrete")
  add_dependencies(checking_specimens specimen_${name})
endforeach()

# Models with discrete draws, time, or no gradient. A new user wrote the first.
foreach(name sir handmade certain timed gradientless)
  placer_add_plugin(specimen_${name} models/${name}.cpp)
  set_target_properties(specimen_${name} PROPERTIES OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/models")
  add_dependencies(checking_specimens specimen_${name})
endforeach()

placer_add_command_tests(checking)
