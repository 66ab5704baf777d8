// Finding plugins without loading them into this process.
#pragma once

#include "framework/checking/check.hpp"

namespace placer::host::checking {

struct Located {
  CheckReport report;  // with a failed result if the library crashed while loading
  std::vector<std::string> settings;
};

class Locator {
 public:
  // Libraries on the plugin path that crash while loading are left out, with a warning.
  Locator(PluginFolders folders, double time_limit, const CheckObserver& observer);

  // As Registry::find_all; throws InputError rather than return none.
  std::vector<Located> find(const std::string& word) const;
  // Without the libraries that crash.
  const PluginFolders& folders() const { return folders_; }

 private:
  PluginFolders folders_;
  double time_limit_;
  std::vector<Located> casualties_;
};

}  // namespace placer::host::checking
