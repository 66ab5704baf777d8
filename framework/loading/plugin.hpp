#pragma once

#include <filesystem>
#include <memory>

#include "framework/loading/description.hpp"

namespace placer::host {

// A loaded plugin library. Copies share it, and any thread may use them.
class Plugin {
 public:
  // Throws InputError, with the path and the reason, if the library is refused. None of its code
  // runs unless it is whole, is a plugin, and suits this host's ABI and this machine's CPU.
  explicit Plugin(const std::filesystem::path& library);
  // One that is part of the program. It has no path and no checksum.
  explicit Plugin(const placer_entry& entry);

  const Description& description() const;
  const std::string& name() const { return description().name; }
  Kind kind() const { return description().kind; }
  const std::filesystem::path& path() const;
  const placer_entry& entry() const;
  // Of the file as it was loaded: the CRC and the length that `cksum` prints.
  const std::string& checksum() const;

 private:
  struct Library;
  std::shared_ptr<const Library> library_;
};

}  // namespace placer::host
