find_package(Iconv REQUIRED)
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
find_path(UCHARDET_INCLUDE_DIR uchardet.h PATH_SUFFIXES uchardet REQUIRED)
find_library(UCHARDET_LIBRARY uchardet REQUIRED)
find_path(MINIZIP_INCLUDE_DIR minizip/unzip.h REQUIRED)
find_library(MINIZIP_LIBRARY minizip REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)

placer_add_part(data PUBLIC placer_common
                PRIVATE placer_hdf5 Iconv::Iconv "${CSV_LIBRARY}" "${UCHARDET_LIBRARY}"
                        "${MINIZIP_LIBRARY}" EXPAT::EXPAT ZLIB::ZLIB)
# The sources are small beside the headers that they share.
set_target_properties(placer_data PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(placer_data SYSTEM PRIVATE "${CSV_INCLUDE_DIR}" "${UCHARDET_INCLUDE_DIR}"
                           "${MINIZIP_INCLUDE_DIR}")
