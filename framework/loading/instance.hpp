#pragma once

#include <set>

#include "framework/common/component.hpp"
#include "framework/loading/plugin.hpp"

namespace placer::host {

class Instance;

// What a plugin is told besides its settings; see `placer_setup`.
struct Setup {
  // For a model, 0 means unknown. Other kinds take the dimensions of `model` where it is given.
  placer_dimensions dimensions{};
  std::size_t steps = 1;
  std::size_t particles = 1;
  std::size_t learned_count = 0;
  const Instance* model = nullptr;  // a proposal needs it; the new instance keeps it alive
  std::uint64_t seed = 0;           // of random initial values
  std::set<std::string> learned;    // names of parameters
  bool learn_all = false;
};

// A learnable tensor of an instance.
struct InstanceParameter {
  const Setting* setting = nullptr;
  Tensor initial;          // as a user writes it: a covariance is the symmetric matrix
  std::size_t offset = 0;  // in the instance's parameters
  bool learned = false;
};

// A configured plugin. Copies share it, and keep its library loaded.
//
//   const Registry registry({.bundled = folder});
//   const Instance model(registry.find(Kind::model, "linear_gaussian"), {{"transition", 0.5}});
//   const Instance proposal(registry.find(Kind::proposal, "bootstrap"), {}, {.model = &model});
//   const Instance resampler(Plugin("build/mine.so"), {}, {.particles = 50, .model = &model});
class Instance {
 public:
  // Checks the values and the state's dimension against the description. Throws SettingError for
  // bad input, and RunError if the plugin fails or returns a malformed instance.
  explicit Instance(const Plugin& plugin, const Values& values = {}, const Setup& setup = {});

  const Plugin& plugin() const;
  const placer_instance* abi() const;
  Component component() const;
  std::uint64_t traits() const { return abi()->traits; }
  placer_dimensions dimensions() const;  // a model's own; for other kinds, what they were given

  // The function table with this id, or null. That of the plugin's kind is always there, whole.
  template <class Table>
  const Table* table(const char* id) const {
    return static_cast<const Table*>(abi()->find(abi(), id));
  }

  const std::vector<InstanceParameter>& parameters() const;
  // End to end, as calls take them: a covariance is its Cholesky factor.
  const std::vector<double>& initial_parameters() const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace placer::host
