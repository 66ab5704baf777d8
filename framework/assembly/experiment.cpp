#include "framework/assembly/experiment.hpp"

#include "framework/assembly/run_data.hpp"
#include "framework/experiment/planning.hpp"

namespace placer::host {

Experiment::Experiment(Planned planned)
    : registry_(std::move(planned.registry)),
      plans_(std::move(planned.plans)),
      data_(std::make_shared<DataCache>()) {}

Experiment Experiment::from_file(const std::filesystem::path& file, const Request& request) {
  return Experiment(plan_runs(read_experiment_text(file), request));
}

Experiment Experiment::from_stored(const std::string& toml, RunData data, const std::string& source,
                                   const Request& request) {
  Experiment experiment(plan_runs({toml, source, false}, request));
  experiment.data_->provide(resolved_keys(toml), std::move(data));
  return experiment;
}

void Experiment::validate(std::size_t threads) const {
  for (const Plan& plan : plans_) {
    if (stop_requested()) throw Stopped();
    check_memory(plan, assemble(plan), threads);
  }
}

Assembly Experiment::assemble(const Plan& plan) const {
  Assembly assembly = host::assemble(plan, data_->get(plan));
  data_->note(assembly.findings);
  return assembly;
}

std::vector<std::string> Experiment::warnings() const {
  std::vector<std::string> all = registry_->problems();
  std::set<std::string> seen;
  for (const Plan& plan : plans_) {
    for (const std::string& note : plan.notes) {
      if (seen.insert(note).second) all.push_back(note);
    }
  }
  for (std::string& note : data_->notes()) all.push_back(std::move(note));
  return all;
}

}  // namespace placer::host
