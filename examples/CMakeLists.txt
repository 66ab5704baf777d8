# The examples, as part of Placer's own build. The plugins go to examples/ in the build folder.
foreach(name my_placement my_sir my_stratified)
  placer_add_plugin(example_${name} tutorial/${name}.cpp)
  set_target_properties(example_${name} PROPERTIES OUTPUT_NAME ${name})
endforeach()

add_executable(example_library library/fit.cpp)
target_link_libraries(example_library PRIVATE Placer::framework)
add_executable(example_track library/track.cpp)
target_link_libraries(example_track PRIVATE Placer::framework)
