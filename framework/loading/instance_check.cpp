#include "framework/loading/instance_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/loading/abi_size.hpp"

namespace placer::host {
namespace {

template <class Table>
const Table* whole_table(const placer_instance& instance, const char* id, std::size_t size) {
  const auto* table = static_cast<const Table*>(instance.find(&instance, id));
  return table && table->size >= size ? table : nullptr;
}

bool model_is_whole(const placer_instance& instance) {
  const auto* table = whole_table<placer_model>(
      instance, PLACER_MODEL_ID, PLACER_SIZE_THROUGH(placer_model, observation_density));
  return table && table->transition_sample.forward && table->observation_sample.forward &&
         table->observation_density.forward && table->dimensions.state > 0 &&
         table->dimensions.observation > 0;
}

// The table is optional, and so are its lists and their entries.
bool coordinates_are_whole(const placer_instance& instance) {
  const auto* table =
      static_cast<const placer_coordinates*>(instance.find(&instance, PLACER_COORDINATES_ID));
  if (!table) return true;
  if (table->size < PLACER_SIZE_THROUGH(placer_coordinates, observation)) return false;
  const auto is_whole = [](const placer_coordinate* const* list, std::size_t count) {
    return !list || std::all_of(list, list + count, [](const placer_coordinate* entry) {
      return !entry || entry->size >= PLACER_SIZE_THROUGH(placer_coordinate, name);
    });
  };
  const placer_dimensions& dimensions =
      static_cast<const placer_model*>(instance.find(&instance, PLACER_MODEL_ID))->dimensions;
  return is_whole(table->state, dimensions.state) &&
         is_whole(table->observation, dimensions.observation);
}

bool timing_is_whole(const placer_instance& instance) {
  const auto* table = static_cast<const placer_timing*>(instance.find(&instance, PLACER_TIMING_ID));
  if (!table) return true;
  if (table->size < PLACER_SIZE_THROUGH(placer_timing, typical_covariates)) return false;
  return table->typical_dt > 0 &&
         (table->covariate_count == 0 || (table->covariate_names && table->typical_covariates));
}

bool proposal_is_whole(const placer_instance& instance) {
  const auto* table = whole_table<placer_proposal>(
      instance, PLACER_PROPOSAL_ID, PLACER_SIZE_THROUGH(placer_proposal, look_ahead));
  return table && table->sample.forward;
}

bool resampler_is_whole(const placer_instance& instance, const Description& description) {
  const auto* table = whole_table<placer_resampler>(
      instance, PLACER_RESAMPLER_ID, PLACER_SIZE_THROUGH(placer_resampler, scratch_size));
  return table && table->workspace_size && table->forward &&
         (table->backward || description.gradient == PLACER_GRADIENT_NONE);
}

bool optimizer_is_whole(const placer_instance& instance) {
  const auto* table = whole_table<placer_optimizer>(instance, PLACER_OPTIMIZER_ID,
                                                    PLACER_SIZE_THROUGH(placer_optimizer, step));
  return table && table->step;
}

bool main_table_is_whole(const placer_instance& instance, const Description& description) {
  switch (description.kind) {
    case Kind::model:
      return model_is_whole(instance);
    case Kind::proposal:
      return proposal_is_whole(instance);
    case Kind::resampler:
      return resampler_is_whole(instance, description);
    case Kind::optimizer:
      return optimizer_is_whole(instance);
  }
  return false;
}

}  // namespace

std::optional<std::string> instance_fault(const placer_instance& instance,
                                          const Description& description) {
  if (!main_table_is_whole(instance, description)) {
    return fmt::format("its {} table is missing, too short, or lacks a required entry",
                       kind_name(description.kind));
  }
  if (description.kind == Kind::model && !coordinates_are_whole(instance)) {
    return "its table " PLACER_COORDINATES_ID ", or an entry of it, is too short; set each `size`";
  }
  if (description.kind == Kind::model && !timing_is_whole(instance)) {
    return "its table " PLACER_TIMING_ID
           " is too short, lacks a list, or has no positive `typical_dt`";
  }
  if (instance.parameter_count > 0 && !instance.parameters) return "`parameters` is NULL";
  std::set<std::string> seen;
  for (std::size_t i = 0; i < instance.parameter_count; ++i) {
    const placer_parameter* parameter = instance.parameters[i];
    if (!parameter || parameter->size < PLACER_SIZE_THROUGH(placer_parameter, initial) ||
        !parameter->name || (parameter->rank > 0 && !parameter->shape)) {
      return fmt::format("parameter {} is NULL, too short, or lacks its name or shape", i);
    }
    const Setting* setting = description.setting(parameter->name);
    if (!setting || !setting->learnable() || !seen.insert(parameter->name).second) {
      return fmt::format("the parameter '{}' has no learnable setting of its own", parameter->name);
    }
    std::size_t count = 1;
    for (std::size_t axis = 0; axis < parameter->rank; ++axis) count *= parameter->shape[axis];
    if (count > 0 && !parameter->initial) {
      return fmt::format("the parameter '{}' has no initial value", parameter->name);
    }
  }
  return std::nullopt;
}

}  // namespace placer::host
