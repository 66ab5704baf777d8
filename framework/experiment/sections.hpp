// From the keys of one run to its plan.
#pragma once

#include <functional>

#include "framework/experiment/key_reader.hpp"
#include "framework/experiment/plan.hpp"
#include "framework/experiment/request.hpp"

namespace placer::host {

using ParameterReader = decltype(Request::read_parameters);

// `name` is the experiment's default name.
Plan resolve_plan(Document document, const std::string& name, const Registry& registry,
                  const ParameterReader& read_parameters);

// Removes the tables that a simulation does not depend on.
SimulationPlan resolve_simulation(Document& document, const Registry& registry,
                                  const ParameterReader& read_parameters,
                                  std::vector<std::string>& notes);

// The plugin, its settings and, for all but an optimizer, `learn`. The table's own keys must have
// been read. A setting of a plugin that was overridden is passed over if this one lacks it.
PluginChoice read_plugin(KeyReader& reader, Kind kind, const Registry& registry,
                         std::vector<std::string>& notes);
// The model of [data.simulate]. If it is the run's own plugin, that one's values are its defaults.
PluginChoice read_true_model(KeyReader& reader, const PluginChoice& model,
                             const Registry& registry);

// A file and a simulation exclude each other, and the later layer decides.
bool simulation_is_chosen(KeyReader& reader);
SimulationPlan read_simulation(KeyReader& reader, const Registry& registry,
                               const PluginChoice& model, std::uint64_t seed);
std::shared_ptr<const DataSource> read_data_source(KeyReader& reader);
// Null without [data.covariates].
std::shared_ptr<const DataSource> read_covariate_source(KeyReader& reader);
SimulatedTimes read_simulated_times(KeyReader& reader, const Registry& registry,
                                    const PluginChoice& model);
// If the key is there, gives its values to `use`, which throws InputError with what it expected.
void read_data_values(KeyReader& reader, const std::string& key,
                      const std::function<void(std::span<const DataValue>)>& use);

// Replaces each `parameters_from` by the values that it stands for.
void carry_parameters(Document& document, const ParameterReader& read_parameters,
                      std::vector<std::string>& notes);

inline constexpr const char* default_proposal = "bootstrap";

}  // namespace placer::host
