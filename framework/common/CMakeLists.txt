find_package(fmt REQUIRED)
placer_add_part(common PUBLIC fmt::fmt PRIVATE ${CMAKE_DL_LIBS})
