#include "framework/running/mpi_launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>

#include "framework/common/error.hpp"

namespace placer::host {
namespace {

bool above_one(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && std::strtol(value, nullptr, 10) > 1;
}

// By Open MPI's mpirun, by a launcher that speaks PMI, or by Slurm's srun through PMIx.
bool launched_with_others() {
  return above_one("OMPI_COMM_WORLD_SIZE") || above_one("PMI_SIZE") ||
         (std::getenv("PMIX_RANK") != nullptr && above_one("SLURM_STEP_NUM_TASKS"));
}

}  // namespace

std::unique_ptr<Team> join_mpi_job(const std::filesystem::path& bundled_plugins) {
  if (!launched_with_others()) return nullptr;
  const std::filesystem::path path = bundled_plugins.parent_path() / "mpi_team.so";
  // Global, as Open MPI's own modules look for its symbols; and never unloaded.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* join = module != nullptr ? dlsym(module, "placer_join_mpi_team") : nullptr;
  if (join == nullptr) {
    throw InputError(fmt::format(
        "started as one of several MPI ranks, but this Placer has no MPI support ({}); build it "
        "with MPI installed, or split the sweep with --shard",
        dlerror()));
  }
  return std::unique_ptr<Team>(reinterpret_cast<Team* (*)()>(join)());
}

}  // namespace placer::host
