// The conformance suite behind `placer check`. The calling process never loads a plugin: each check
// runs in a child process, so call this before starting threads.
#pragma once

#include <functional>

#include "framework/loading/registry.hpp"

namespace placer::host {

struct CheckRequest {
  std::vector<std::string> plugins;  // each NAME, KIND/NAME or the path of a library
  PluginFolders folders;
  Values settings;                // by KEY or KIND.KEY; model.KEY also reaches a proposal's model
  std::string model;              // the one that proposals are checked with
  std::string discrete_model;     // shows whether they pass the score on; skipped if it is absent
  std::size_t dimension = 0;      // of the state; 0 tries several
  std::vector<std::string> only;  // names of checks; empty runs all
  std::uint64_t seed = 1;
  double time_limit = 10;  // seconds for one call into the plugin
};

enum class CheckStatus { passed, failed, skipped };

struct CheckResult {
  std::string name;
  CheckStatus status = CheckStatus::passed;
  std::string detail;
  std::string input;  // the smallest that failed, as lines of `name = value`
  std::string note;   // what a user of the plugin should know, and is no fault; may be empty
};

struct CheckReport {
  // The name is the file's, and the next two are empty, if the library crashed while loading.
  std::string name;
  std::string kind;
  std::string version;
  std::filesystem::path library;
  std::vector<CheckResult> results;

  std::size_t count(CheckStatus status) const;
  bool passed() const { return count(CheckStatus::failed) == 0; }
};

// Either may be empty.
struct CheckObserver {
  std::function<void(const std::string& warning)> warn;
  std::function<void(const CheckReport&)> progress;  // after each check, which is the last result
};

// One report for each plugin. Throws InputError, before any check, for an unknown plugin, check or
// setting, and for a library or a value that is refused.
std::vector<CheckReport> check_plugins(const CheckRequest& request,
                                       const CheckObserver& observer = {});

}  // namespace placer::host
