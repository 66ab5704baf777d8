#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "framework/running/study.hpp"

namespace placer::host {

// What a launcher, such as mpirun or srun, tells one of several processes through its environment.
struct Launch {
  std::string launcher;  // for messages
  std::size_t rank = 0;
  std::size_t size = 0;             // 0 if only MPI can tell
  std::size_t on_this_machine = 1;  // where the launcher says
  std::string rank_variable;

  // Nothing for a process that was started alone.
  static std::optional<Launch> detect();
};

// The ranks of the job. MPI is in a module beside the folder of bundled plugins, so that other runs
// never pay to load it. Without one that suits the launcher, each process would do every run. That
// is an InputError, unless `shard` is this process's own: then the result is null.
std::unique_ptr<Team> join_mpi_job(const Launch& launch, Shard shard,
                                   const std::filesystem::path& bundled_plugins);

}  // namespace placer::host
