#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace placer::host {

// The folders in which a controller, such as "cpu" or "memory", may limit this process: those of
// its control group and of every group above, in versions 1 and 2. Not all of them need exist.
// `root` holds proc/ and sys/.
std::vector<std::filesystem::path> control_groups(std::string_view controller,
                                                  const std::filesystem::path& root = "/");

}  // namespace placer::host
