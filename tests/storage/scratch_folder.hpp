#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>

namespace placer::host {

struct ScratchFolder {
  ScratchFolder() { std::filesystem::create_directories(folder); }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }
  std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("placer-test-" + std::to_string(getpid()));
  std::filesystem::path file = folder / "run.h5";
};

}  // namespace placer::host
