find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)
placer_add_part(running COLD PUBLIC placer_training
                PRIVATE placer_health TBB::tbb nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_compile_definitions(placer_running PRIVATE
  PLACER_VERSION="${PROJECT_VERSION}"
  PLACER_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
  PLACER_BUILD_TYPE="$<CONFIG>")
