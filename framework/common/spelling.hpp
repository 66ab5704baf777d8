#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace placer::host {

// The candidate that takes the fewest edits to reach, ignoring case; empty if there are none.
std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates);

// Less the spaces and tabs at either end.
std::string_view without_margins(std::string_view text);

}  // namespace placer::host
