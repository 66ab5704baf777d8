#pragma once

#include <filesystem>

namespace placer::host {

// Keeps BLAS on one thread for a while. The filter's workers already fill the cores, and a product
// that is split among threads may round differently. The number of threads belongs to the whole
// process, so the caller gets its own back when the last of these objects ends.
class SerialBlas {
 public:
  // Make it before plugins are loaded: some set the number themselves as they load.
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();

  // Does nothing unless a plugin that is now loaded links to a BLAS.
  void engage();
};

// Of a library that is loaded.
bool links_to_blas(const std::filesystem::path& plugin);

}  // namespace placer::host
