#pragma once

#include "framework/assembly/data_parts.hpp"
#include "framework/data/load.hpp"
#include "framework/experiment/plan.hpp"

namespace placer::host {

// All the data of a run, the held-out part included. A run file stores it.
struct RunData : Data {
  std::map<std::string, Tensor> true_parameters;  // of simulated data, by full name
};

// A run that is ready to start.
struct Assembly : Composition {
  std::shared_ptr<const RunData> data;
  DataParts parts;
  std::optional<Instance> optimizer;
  InferenceSettings inference;    // with the clouds that the plan asks for
  std::vector<Finding> findings;  // those of the data that hold for this model

  std::size_t longest_steps() const;
};

// Throws InputError, with the place in the experiment file, for what cannot work together.
Assembly assemble(const Plan& plan, std::shared_ptr<const RunData> data);

// Throws InputError if the run needs more memory than this process may use.
void check_memory(const Plan& plan, const Assembly& assembly, std::size_t threads);

}  // namespace placer::host
