// What mpi_team.so exports.
#pragma once

#include "framework/training/team.hpp"

namespace placer::host {

struct MpiModule {
  const char* name;  // of the MPI that it was built with
  bool is_open_mpi;
  Team* (*join)();  // starts MPI; once in a process
};

inline constexpr const char* mpi_module_symbol = "placer_mpi_module";

}  // namespace placer::host
