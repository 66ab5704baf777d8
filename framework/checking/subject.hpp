#pragma once

#include "framework/checking/numbers.hpp"
#include "framework/checking/timing.hpp"
#include "framework/loading/instance.hpp"
#include "framework/loading/registry.hpp"

namespace placer::host::checking {

// What a child process needs in order to load and configure the plugin under test.
struct Configuration {
  std::filesystem::path library;
  Values values;
  PluginFolders folders;                // of the resamplers that settings name
  std::filesystem::path model_library;  // for a proposal
  Values model_values;
  std::filesystem::path discrete_model_library;  // a second one, with discrete draws; may be empty
  std::size_t dimension = 0;                     // of the state; 0 tries several
  std::uint64_t seed = 1;
  double time_limit = 10;
  bool isolate_examples = false;  // each runs in a process of its own, so that crashes shrink
  // The parameters to mark as learned; by default all that can be.
  std::optional<std::set<std::string>> learned;
};

// A model, and the proposal on it if that is what is checked.
struct Dynamics {
  Instance model;
  std::optional<Instance> proposal;
  Timing timing{model};

  const Instance& checked() const { return proposal ? *proposal : model; }
  // That of what is checked; but on a model without a gradient, a proposal has none either.
  std::uint32_t gradient() const;
};

inline constexpr std::size_t series_steps = 6;

// The plugin under test, with its instances. Not for use by several threads.
class Subject {
 public:
  // Throws InputError if the plugin refuses the settings.
  explicit Subject(const Configuration& configuration);

  const Configuration& configuration() const { return configuration_; }
  const Description& description() const { return plugin_.description(); }
  Generator generator(std::string_view topic) const;
  const Instance& first_instance() const;
  // Something that its user should know, and that is no fault. It is shown with the check's result.
  void note(const std::string& text) const { note_ = text; }
  const std::string& noted() const { return note_; }

  // Models and proposals: as configured, and in more dimensions if the model takes them.
  const std::vector<Dynamics>& dynamics() const { return dynamics_; }
  // Resamplers: the dimensions to try.
  const std::vector<std::size_t>& dimensions() const { return dimensions_; }
  // These two throw NotApplicable if the plugin refuses the size.
  const Instance& resampler(std::size_t dimension, std::size_t particles) const;
  Instance optimizer(std::size_t count) const;

 private:
  Instance create(const Plugin& plugin, const Values& values, Setup setup) const;
  Dynamics create_dynamics(const placer_dimensions& dimensions) const;
  void add_dynamics();
  void add_dimensions();

  Configuration configuration_;
  Plugin plugin_;
  std::vector<Dynamics> dynamics_;
  std::vector<std::size_t> dimensions_;
  std::optional<Instance> first_;
  mutable std::string note_;
  mutable std::map<std::pair<std::size_t, std::size_t>, Instance> resamplers_;
};

}  // namespace placer::host::checking
