find_package(tomlplusplus REQUIRED)
placer_add_part(experiment COLD PUBLIC placer_data placer_filter placer_loading
                PRIVATE tomlplusplus::tomlplusplus)
