#pragma once

#include <cstdio>
#include <string>
#include <vector>

#include "framework/loading/registry.hpp"

namespace placer::cli {

inline void warn_about(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    std::fprintf(stderr, "%s%s\n",
                 warning.starts_with(host::note_prefix) ? "" : "warning: ", warning.c_str());
  }
}

}  // namespace placer::cli
