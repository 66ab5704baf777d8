// A list of findings as a group of four arrays of text.
#pragma once

#include "framework/storage/group.hpp"

namespace placer::host::storage {

// An empty list has no group.
void write_findings(GroupWriter& parent, const std::vector<Finding>& findings);
std::vector<Finding> read_findings(const GroupReader& parent);

}  // namespace placer::host::storage
