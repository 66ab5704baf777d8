// A filter with its plugins and parameters, made without any file. Training, the commands and the
// library's `ParticleFilter` all work through it.
#pragma once

#include "framework/composition/parameter_space.hpp"
#include "framework/filter/filter.hpp"

namespace placer::host {

struct PluginChoice {
  Plugin plugin;
  Values values;                  // those that differ from the plugin's defaults
  std::set<std::string> learned;  // each as a ElementSelection reads it
  bool learn_all = false;
};

// Bad input, with the key of an experiment that is to blame, such as "model.phi".
struct KeyError : InputError {
  KeyError(std::string blamed, const std::string& message)
      : InputError(message), key(std::move(blamed)) {}
  std::string key;
};

// Throws KeyError, for a key in `table`.
Instance instantiate(const std::string& table, const PluginChoice& choice, Setup setup);

struct Recipe {
  PluginChoice model, proposal, resampler;
  FilterSettings filter;
  placer_dimensions dimensions{};  // of the data; 0 where they are not known
  std::size_t steps = 1;           // of the longest series
  std::uint64_t seed = 0;          // of random initial values

  // The first step of composing, so that a caller can hold the model to its data. Throws KeyError.
  Instance make_model() const;
};

struct Composition {
  // Throws KeyError for what cannot work together.
  Composition(const Recipe& recipe, Instance made_model);

  // A model may have none. What is learned then has its point, but cannot be trained.
  bool has_gradient() const;
  // Whether an evaluation gives a gradient: there is one, and something is learned.
  bool differentiates() const { return has_gradient() && !space.initial_point().empty(); }
  // Throws KeyError if the resampler does not suit the states that the model draws on this series.
  // The constructor has checked that without data.
  void check_resampler(const Series* series) const;

  Instance model;
  Instance proposal;
  Instance resampler;
  Filter filter;
  ParameterSpace space;
};

}  // namespace placer::host
