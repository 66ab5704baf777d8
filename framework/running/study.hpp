// Runs an experiment file, as `placer run` does:
//
//   for (const RunOutcome& run : run_study("lgssm.toml", {.assignments = {"seed=2"}})) {
//     if (run.summary.result) std::cout << run.summary.result->elbo.mean << "\n";
//   }
#pragma once

#include "framework/loading/registry.hpp"
#include "framework/storage/record.hpp"
#include "framework/training/team.hpp"

namespace placer::host {

// What to do where the folder already has a run's file.
enum class Earlier {
  keep,  // write NAME~2.h5, NAME~3.h5, ... beside it
  resume,
  overwrite
};

// Of the runs in their order, those at index, index + count, ...
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

struct StudyOptions {
  std::vector<std::string> assignments;  // KEY=VALUE
  PluginFolders folders = PluginFolders::standard();
  std::filesystem::path out;  // empty: "runs", or for a run file that is resumed, where it is
  std::size_t threads = 0;    // 0: one for each core that the process may use
  Earlier earlier = Earlier::keep;
  Shard shard;
  // Each run gets a process of its own, so that a plugin's crash ends only that run. The caller
  // must not have started threads that the run could need, such as oneTBB's.
  bool isolate = false;
  bool quiet = false;    // no progress on standard error; warnings and errors still go there
  Team* team = nullptr;  // every member calls `run_study`; studies that differ are refused
};

struct RunOutcome {
  std::filesystem::path file;  // empty if the run never had one
  RunSummary summary;
  bool bad_input = false;  // it failed because a plugin refused the data or a setting
};

// `source` is an experiment file, or a run file to repeat. Throws InputError before any run starts.
// After that a failure is in the run's outcome, and the others go on. In a team, only rank 0 throws
// or gets outcomes.
std::vector<RunOutcome> run_study(const std::filesystem::path& source,
                                  const StudyOptions& options = {});

// An array with one object for each run; docs/training.md has the keys.
std::string outcomes_json(const std::vector<RunOutcome>& outcomes);

}  // namespace placer::host
