#include "framework/running/agreement.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "framework/running/run_folder.hpp"

namespace placer::host {
namespace {

// Names a plugin's mathematics. Nodes with different CPUs may load different builds of a bundled
// one.
std::string plugin_identity(const Registry& registry, const Plugin& plugin) {
  return registry.is_bundled(plugin) ? "the bundled version " + plugin.description().version
                                     : "a file with the checksum " + plugin.checksum();
}

// By names that the user knows. Paths of data and plugins may differ between nodes, so their
// content counts.
class StudyFacts {
 public:
  explicit StudyFacts(const StudySource& source) : source_(source) {}

  NamedTexts of_study(const StudyOptions& options) const {
    constexpr const char* earlier[] = {"neither", "--resume", "--overwrite"};
    std::error_code ignored;
    const std::filesystem::path out = options.out.empty() ? "runs" : options.out;
    return {{"Placer's version", PLACER_VERSION},
            {"--shard", fmt::format("{}/{}", options.shard.index, options.shard.count)},
            {"--out", weakly_canonical(absolute(out, ignored) / "", ignored) / ""},
            {"the choice of --resume or --overwrite", earlier[static_cast<int>(options.earlier)]},
            {"the number of runs", std::to_string(source_.experiment.plans().size())}};
  }

  NamedTexts of_run(std::size_t index) {
    const Plan& plan = source_.experiment.plans()[index];
    NamedTexts facts = plan.keys;
    facts.erase("plugin_path");
    facts.erase("data.file");
    facts.erase("data.covariates.file");
    facts["the run's name"] = describe_run(source_, index).name;
    const Registry& registry = source_.experiment.registry();
    for (const PluginChoice* choice : {&plan.model, &plan.proposal, &plan.resampler,
                                       plan.training ? &plan.training->optimizer : nullptr,
                                       plan.simulation ? &plan.simulation->model : nullptr}) {
      if (choice == nullptr) continue;
      add_plugin(facts, choice->plugin);
      for (const auto& [name, value] : choice->values) {
        if (value.resampler) add_plugin(facts, *value.resampler);
      }
    }
    if (!plan.score.resampler.empty()) {
      add_plugin(facts, registry.find(Kind::resampler, plan.score.resampler));
    }
    // Simulated data follow from the keys, but for round-off that depends on the CPU.
    if (!plan.simulation || source_.repeated) facts["the data's fingerprint"] = fingerprint(plan);
    return facts;
  }

 private:
  void add_plugin(NamedTexts& facts, const Plugin& plugin) {
    const auto [known, is_new] = plugins_.try_emplace(plugin.path());
    if (is_new) known->second = plugin_identity(source_.experiment.registry(), plugin);
    facts["the " + plugin.description().title()] = known->second;
  }

  const std::string& fingerprint(const Plan& plan) {
    std::string keys;
    for (const auto& [key, value] : plan.keys) {
      if (key.starts_with("data.")) keys += pack(key, value);
    }
    const auto [known, is_new] = fingerprints_.try_emplace(keys);
    if (!is_new) return known->second;
    const StoredData data = stored_data(source_.experiment.assemble(plan));
    known->second = data_fingerprint(data) + '-' + time_fingerprint(data);
    return known->second;
  }

  const StudySource& source_;
  NamedTexts plugins_, fingerprints_;
};

std::string pack_facts(const NamedTexts& facts) {
  std::string bytes;
  for (const auto& [name, value] : facts) bytes += pack(name, value);
  return bytes;
}

NamedTexts unpack_facts(std::string_view bytes) {
  NamedTexts facts;
  while (!bytes.empty()) {
    std::string name;
    unpack(bytes, name);
    unpack(bytes, facts[name]);
  }
  return facts;
}

std::string first_difference(NamedTexts there, NamedTexts here) {
  for (const auto& entry : there) here.try_emplace(entry.first);
  // A key tells more than what follows from it, as data.simulate.seed and "the run's name" do from
  // seed.
  const auto remoteness = [](const std::string& name) {
    return name.starts_with("the ") ? 2 : name.find('.') != std::string::npos ? 1 : 0;
  };
  for (const int level : {0, 1, 2}) {
    for (const auto& [name, value] : here) {
      if (remoteness(name) != level || value == there[name]) continue;
      return fmt::format("{} is {}, but on rank 0 it is {}", name, shown_value(value),
                         shown_value(there[name]));
    }
  }
  return "";
}

}  // namespace

bool team_agrees(Team& team, const std::string& own_refusal) {
  std::string refusal;
  const std::vector<std::string> all = team.gather(own_refusal);
  for (std::size_t rank = 0; rank < all.size() && refusal.empty(); ++rank) {
    if (all[rank].empty()) continue;
    refusal = rank == 0 ? all[rank] : fmt::format("on rank {}: {}", rank, all[rank]);
  }
  if (team.broadcast(refusal).empty()) return true;
  if (team.rank() == 0) throw InputError(refusal);
  return false;
}

Shard team_shard(Team& team, Shard own) {
  std::set<std::size_t> indices;
  for (const std::string& message : team.gather(pack(own))) {
    std::string_view bytes = message;
    Shard shard;
    unpack(bytes, shard);
    if (shard.count == team.size()) indices.insert(shard.index);
  }
  return team.broadcast(indices.size() == team.size() ? "whole" : "").empty() ? own : Shard{};
}

std::vector<std::string> study_facts(const StudySource& source, const StudyOptions& options) {
  StudyFacts facts(source);
  std::vector<std::string> all{pack_facts(facts.of_study(options))};
  for (std::size_t index = 0; index < source.experiment.plans().size(); ++index) {
    all.push_back(pack_facts(facts.of_run(index)));
  }
  return all;
}

std::string difference_from_first_rank(Team& team, const std::vector<std::string>& facts) {
  std::string own;
  if (team.rank() == 0) {
    for (const std::string& part : facts) own += pack(part);
  }
  const std::string message = team.broadcast(std::move(own));
  std::string_view bytes = message;
  std::string difference;
  // The first part has the number of the others.
  for (std::size_t part = 0; part < facts.size() && difference.empty(); ++part) {
    std::string first;
    unpack(bytes, first);
    if (first == facts[part]) continue;
    difference = first_difference(unpack_facts(first), unpack_facts(facts[part]));
  }
  if (difference.empty()) return "";
  return difference +
         ". The ranks of a job share one study, and divide it themselves. Give them all the same "
         "command and files, with a [sweep] for what should vary; or add --no-mpi, so that each "
         "works on its own";
}

}  // namespace placer::host
