# The files version_1_0.* are as they were written for that release. They are never edited.
add_library(sources_of_version_1_0 OBJECT version_1_0.cpp includes_of_1_0.cpp)
target_link_libraries(sources_of_version_1_0 PRIVATE placer_sdk Placer::framework)
target_compile_options(sources_of_version_1_0 PRIVATE -O1)
placer_add_command_tests(compatibility)
