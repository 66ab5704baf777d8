#pragma once

#include "framework/filter/calls.hpp"
#include "framework/filter/memory.hpp"

namespace placer::host {

struct Method;

// The ABI's indices have 32 bits.
inline constexpr std::size_t most_particles = std::size_t{1} << 30U;

// The three plugins and the settings, checked against each other.
struct Filter::Engine {
  Engine(Component model_component, Component proposal_component, Component resampler_component,
         const FilterSettings& chosen);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  const FilterSettings settings;
  const Method& method;
  const Part model_part, proposal_part, resampler_part;
  const ModelCalls model;
  const placer_proposal& proposal;
  const placer_resampler& resampler;
  const Operation propose, proposal_density, look_ahead;
  const bool guided;  // the proposal's and the transition's densities do not cancel

  // Where each plugin's parameters start; the model's are first.
  const std::size_t proposal_offset, resampler_offset, parameter_count;
  const std::size_t lanes;

  std::vector<const Operation*> differentiated;  // what a gradient passes through

  mutable BufferPool buffers;

  // Throws InputError if a plugin on the gradient's path has no backward pass.
  void require_gradients() const;
};

}  // namespace placer::host
