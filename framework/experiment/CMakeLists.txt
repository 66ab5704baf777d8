find_package(tomlplusplus REQUIRED)
placer_add_part(experiment COLD PUBLIC placer_data placer_composition
                PRIVATE tomlplusplus::tomlplusplus)
