// Looking around in an HDF5 data file. The caller holds an hdf5::Lock.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "framework/hdf5/handle.hpp"

namespace placer::host::readers {

// Opens the file, or its image in memory if one is given.
hdf5::Handle open_hdf5(const std::string& file, std::string_view image);

// H5I_BADID if there is nothing at the path.
H5I_type_t object_type(hid_t group, const std::string& path);

// The paths of the first datasets below a group; enough for a message, or to see that there is one.
std::vector<std::string> datasets_in(hid_t group);

bool has_attribute(hid_t object, const char* name);
std::string text_attribute(hid_t object, const char* name);  // empty unless it is one string
std::vector<double> number_attribute(hid_t object, const char* name);  // empty unless it is numbers

// Whether pandas has stored a table anywhere in the file.
bool holds_pandas_table(hid_t file);

// The name of a filter of the dataset that this HDF5 library lacks; empty if it has them all.
std::string absent_filter(hid_t dataset);

}  // namespace placer::host::readers
