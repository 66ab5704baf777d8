add_executable(call_cost EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(call_cost PRIVATE Placer::framework)
