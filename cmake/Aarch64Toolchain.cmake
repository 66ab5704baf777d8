# Cross-builds for 64-bit Arm with Debian's compiler and its :arm64 libraries. See tools/check-arm.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(PLACER_CPU armv8-a CACHE STRING "The -march value of plugins and kernels")
# Only HDF5's compiler wrapper knows what the archives need, and it does not cross-compile.
set(PLACER_STATIC_HDF5 OFF CACHE BOOL "Link programs to HDF5's static library, where there is one")
