// HDF5 has no checksum for an attribute of 4 KiB or more among many, nor for a text too long for an
// object header. A network's weights make such texts of a setting and of the experiment.
#pragma once

#include "framework/storage/group.hpp"

namespace placer::host::storage {

// Writes a checksum of the summary's long texts, if it has any.
void seal_long_texts(GroupWriter& root, const RunSummary& summary);
// Throws hdf5::Error if they are not what was written.
void verify_long_texts(const GroupReader& root, const RunSummary& summary);

}  // namespace placer::host::storage
