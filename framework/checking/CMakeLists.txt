find_package(Threads REQUIRED)
placer_add_part(checking COLD PUBLIC placer_loading PRIVATE placer_filter Threads::Threads)
