placer_add_bundled_plugins()

# A tuned kernel includes its plain form, and is built in its place; see placer/tuned.hpp.
file(GLOB kernels CONFIGURE_DEPENDS tuned/*.cpp)
foreach(kernel IN LISTS kernels)
  get_filename_component(name "${kernel}" NAME_WE)
  set_property(TARGET plugin_resamplers_${name} PROPERTY SOURCES "${kernel}")
endforeach()
