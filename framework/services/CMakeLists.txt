find_package(TBB REQUIRED)
placer_add_part(services PUBLIC placer_common PRIVATE placer_kernels TBB::tbb)
