#pragma once

#include <map>
#include <memory>

namespace placer::host {

// Keeps BLAS on one thread for a while. The filter's workers already fill the cores, and a product
// that is split among threads may round differently. The number of threads belongs to the whole
// process, so the caller gets its own back at the end. One at a time.
class SerialBlas {
 public:
  // Make it before plugins are loaded: some set the number themselves as they load.
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();

  // Does nothing unless a plugin that is now loaded links to a BLAS.
  void engage();

 private:
  struct Blas {
    std::shared_ptr<void> library;  // keeps it loaded
    int (*get_threads)() = nullptr;
    void (*set_threads)(int) = nullptr;
    int original_threads = 0;
  };

  // Adds those that are new, and returns whether a plugin links to any.
  bool survey();

  std::map<void*, Blas> known_;  // by the address of `get_threads`
};

}  // namespace placer::host
