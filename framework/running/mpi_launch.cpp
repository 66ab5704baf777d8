#include "framework/running/mpi_launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "framework/common/error.hpp"
#include "framework/mpi/mpi_module.hpp"

namespace placer::host {
namespace {

struct LauncherVariables {
  const char* launcher;
  const char* rank;
  const char* size;
  const char* on_this_machine;
};

// An MPI's launcher comes before Slurm, through which it may have started its helpers.
constexpr std::array<LauncherVariables, 7> known_launchers{{
    {"Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE",
     "OMPI_COMM_WORLD_LOCAL_SIZE"},
    {"MVAPICH's launcher", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE",
     "MV2_COMM_WORLD_LOCAL_SIZE"},
    {"a PMI launcher (MPICH's, Intel MPI's or srun)", "PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS"},
    {"a PMI launcher (MPICH's or Intel MPI's)", "PMI_ID", "", "MPI_LOCALNRANKS"},
    {"Cray's PALS", "PALS_RANKID", "", "PALS_LOCAL_SIZE"},
    {"srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", ""},
    {"a PMIx launcher", "PMIX_RANK", "", ""},
}};

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

std::size_t count_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? std::max(std::strtol(value, nullptr, 10), 0L) : 0;
}

// Asked before MPI starts, since one that does not know its launcher may abort or hang.
bool can_start(const MpiModule& module) {
  if (is_set("PMIX_RANK")) return true;
  if (module.is_open_mpi) return is_set("OMPI_COMM_WORLD_SIZE");
  return is_set("PMI_RANK") || is_set("PMI_ID") || is_set("MV2_COMM_WORLD_SIZE") ||
         is_set("PALS_RANKID");
}

// The team, or else why there is none.
std::unique_ptr<Team> try_to_join(const Launch& launch, const std::filesystem::path& file,
                                  std::string& obstacle) {
  // Global, as Open MPI's own modules look for its symbols; and never unloaded.
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
  const auto* module = static_cast<const MpiModule*>(
      library != nullptr ? dlsym(library, mpi_module_symbol) : nullptr);
  if (module == nullptr) {
    obstacle = fmt::format("this Placer has no MPI support ({})", dlerror());
    return nullptr;
  }
  if (can_start(*module)) {
    std::unique_ptr<Team> team(module->join());
    if (launch.size > 0 ? team->size() == launch.size : team->size() > launch.rank) return team;
  }
  obstacle = fmt::format("this Placer was built with {}, which cannot join them", module->name);
  return nullptr;
}

}  // namespace

std::optional<Launch> Launch::detect() {
  for (const LauncherVariables& variables : known_launchers) {
    // A batch script has Slurm's rank but no step, and `srun --pty` gives a shell to one task only.
    const bool slurm = std::string_view(variables.launcher) == "srun";
    if (slurm && (!is_set(variables.size) || is_set("SLURM_PTY_PORT"))) continue;
    if (!is_set(variables.rank) && !is_set(variables.size)) continue;
    if (count_in(variables.size) == 1) return std::nullopt;
    return Launch{variables.launcher, count_in(variables.rank), count_in(variables.size),
                  std::max<std::size_t>(count_in(variables.on_this_machine), 1), variables.rank};
  }
  return std::nullopt;
}

std::unique_ptr<Team> join_mpi_job(const Launch& launch, Shard shard,
                                   const std::filesystem::path& bundled_plugins) {
  std::string obstacle;
  auto team = try_to_join(launch, bundled_plugins.parent_path() / "mpi_team.so", obstacle);
  if (team) return team;
  const bool own_shard =
      shard.index == launch.rank && (shard.count == launch.size || launch.size == 0);
  if (own_shard) return nullptr;
  const std::string size = launch.size > 0 ? std::to_string(launch.size) : "N";
  throw InputError(fmt::format(
      "{0} started {1} processes, but {2}, so they would all do the same runs. Use the launcher of "
      "the MPI that Placer is built with; or give each process its part with --shard ${3}/{1}; or, "
      "if each already has work of its own, add --no-mpi",
      launch.launcher, size, obstacle, launch.rank_variable));
}

}  // namespace placer::host
