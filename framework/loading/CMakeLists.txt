find_package(Boost REQUIRED)
find_package(nlohmann_json REQUIRED)
placer_add_part(loading COLD PUBLIC placer_services
                PRIVATE Boost::boost nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
target_compile_definitions(placer_loading PRIVATE BOOST_DLL_USE_STD_FS)
