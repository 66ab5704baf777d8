# The build tree and an installation have one layout, in which every path is relative:
#
#   bin/placer
#   lib/libplacer.so, lib/cmake/Placer/
#   lib/placer/            what depends on the CPU (the component `vector`), and MPI support
#   share/placer/

add_executable(Placer::placer ALIAS placer)
add_custom_target(placer_vector DEPENDS placer_plugins placer_kernels placer_sdk)
add_custom_target(placer_product DEPENDS placer placer_framework placer_vector)

set_target_properties(placer PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/placer")
set_target_properties(placer_framework PROPERTIES INSTALL_RPATH "$ORIGIN/placer")
get_property(bundled GLOBAL PROPERTY PLACER_BUNDLED)
set(modules ${bundled})
if(TARGET placer_mpi_team)
  list(APPEND modules placer_mpi_team)
endif()
set_target_properties(placer placer_framework ${modules} PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)

include(CMakePackageConfigHelpers)
function(placer_write_cmake_package folder sdk_headers sdk_sources library_headers)
  get_target_property(library_version placer_framework SOVERSION)
  configure_file(sdk/cmake/PlacerConfig.cmake.in "${folder}/PlacerConfig.cmake" @ONLY)
  configure_file(sdk/cmake/PlacerPlugin.cmake "${folder}" COPYONLY)
  configure_file(sdk/cmake/plugin.map "${folder}" COPYONLY)
  write_basic_package_version_file("${folder}/PlacerConfigVersion.cmake"
                                   COMPATIBILITY AnyNewerVersion)
endfunction()
placer_write_cmake_package("${PROJECT_BINARY_DIR}/lib/cmake/Placer" "${PLACER_SDK_INCLUDE_DIR}"
  "${PLACER_SDK_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/framework/library/include")

if(NOT PLACER_INSTALL)
  return()
endif()

# Not named Placer, so that find_package does not come upon it in the build tree.
set(installed_package "${PROJECT_BINARY_DIR}/CMakeFiles/installed_package")
placer_write_cmake_package("${installed_package}" [[${placer_prefix}/include]]
  [[${placer_prefix}/share/placer/sdk]] [[${placer_prefix}/include]])

install(TARGETS placer DESTINATION bin)
install(TARGETS placer_framework DESTINATION lib)
if(TARGET placer_mpi_team)
  install(TARGETS placer_mpi_team DESTINATION lib/placer)
endif()
install(DIRECTORY "${installed_package}/" DESTINATION lib/cmake/Placer)
install(DIRECTORY sdk/include/ framework/library/include/ DESTINATION include)
install(DIRECTORY sdk/src/ DESTINATION share/placer/sdk)
install(DIRECTORY sdk/templates DESTINATION share/placer)
install(DIRECTORY examples/fetch examples/library examples/plugins examples/tutorial
        DESTINATION share/placer/examples PATTERN build EXCLUDE PATTERN runs EXCLUDE)
# The ECB's and the Dhaka files are for each user to download.
install(DIRECTORY experiments DESTINATION share/placer
        PATTERN "eurofxref*" EXCLUDE PATTERN dhaka EXCLUDE PATTERN runs EXCLUDE)
install(PROGRAMS tools/download-dhaka tools/download-ecb DESTINATION share/placer/tools)
install(DIRECTORY docs DESTINATION share/doc/placer)
install(FILES README.md DESTINATION share/doc/placer OPTIONAL)

install(TARGETS placer_kernels DESTINATION lib/placer COMPONENT vector)
install(DIRECTORY "${PROJECT_BINARY_DIR}/lib/placer/sdk" DESTINATION lib/placer COMPONENT vector)
foreach(plugin IN LISTS bundled)
  get_target_property(folder ${plugin} LIBRARY_OUTPUT_DIRECTORY)
  file(RELATIVE_PATH folder "${PROJECT_BINARY_DIR}" "${folder}")
  install(TARGETS ${plugin} DESTINATION "${folder}" COMPONENT vector)
endforeach()
