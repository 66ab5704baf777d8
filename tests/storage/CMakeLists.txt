# A run of release 1 on 8,000 observations. Its large arrays have chunk indexes without checksums.
file(ARCHIVE_EXTRACT INPUT "${CMAKE_CURRENT_SOURCE_DIR}/format_1_long.tar.xz"
     DESTINATION "${CMAKE_CURRENT_BINARY_DIR}")

placer_add_test(storage placer_storage)
target_compile_definitions(test_storage PRIVATE
  LONG_RUN_OF_RELEASE_1="${CMAKE_CURRENT_BINARY_DIR}/format_1_long.h5")
placer_add_command_tests(storage)
