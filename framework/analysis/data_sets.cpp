// Which runs may be set against each other: those on the same data.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr const char* data_seed_key = "data.simulate.seed";

struct RunsOnData {
  std::vector<Run> runs;
  std::set<std::uint64_t> seeds;  // each with its own series, once groups have been merged
};

NamedTexts data_settings(const Run& run) {
  return {run.settings.lower_bound("data."), run.settings.lower_bound("data/")};
}

bool is_simulated(const Run& run) { return run.settings.contains("data.simulate.steps"); }

bool data_follow_seed(const Run& run) {
  const std::string data_seed = run.setting(data_seed_key);
  return is_simulated(run) && (data_seed.empty() || data_seed == std::to_string(run.seed));
}

// All that decides the simulated series, but for the seed.
std::string recipe_of(const Run& run) {
  std::string recipe;
  for (const auto& [key, value] : data_settings(run)) {
    if (key != data_seed_key) recipe += fmt::format("{}={}\n", key, value);
  }
  for (const auto& [name, tensor] : run.true_parameters) {
    recipe += name;
    for (const double value : tensor.storage()) recipe += fmt::format(" {}", value);
  }
  return recipe;
}

std::vector<RunsOnData> by_fingerprint(std::vector<Run> runs) {
  std::vector<RunsOnData> groups;
  std::map<std::string, std::size_t> places;
  for (Run& run : runs) {
    const auto [place, is_new] = places.emplace(run.data_fingerprint, groups.size());
    if (is_new) groups.emplace_back();
    groups[place->second].runs.push_back(std::move(run));
  }
  return groups;
}

// Series that one recipe gave for different seeds are replicates of one experiment.
std::vector<RunsOnData> merge_replicates(std::vector<RunsOnData> groups) {
  std::vector<RunsOnData> merged;
  std::map<std::string, std::size_t> places;
  for (RunsOnData& group : groups) {
    if (std::all_of(group.runs.begin(), group.runs.end(), data_follow_seed)) {
      const std::uint64_t seed = group.runs[0].seed;
      const auto [place, is_new] = places.emplace(recipe_of(group.runs[0]), merged.size());
      if (!is_new && merged[place->second].seeds.insert(seed).second) {
        std::move(group.runs.begin(), group.runs.end(),
                  std::back_inserter(merged[place->second].runs));
        continue;
      }
      group.seeds = {seed};
    }
    merged.push_back(std::move(group));
  }
  return merged;
}

std::string plain_name(const Run& run, bool per_seed) {
  std::string name = std::filesystem::path(run.setting("data.file")).filename().string();
  if (is_simulated(run)) name = per_seed ? "simulated for each seed" : "simulated";
  if (name.empty()) name = run.study;
  if (const std::string columns = run.setting("data.columns"); columns.size() > 2) {
    name += " " + shortened(columns, 60);
  }
  name += ", " + counted(run.steps, "step");
  if (run.held_out_steps > 0) {
    name += fmt::format("{} {} held out", run.test_steps > 0 ? "," : " and", run.held_out_steps);
  }
  if (run.test_steps > 0) name += fmt::format(" and {} for the test", run.test_steps);
  return name;
}

// Adds to each name the data settings that differ among namesakes, or failing that a checksum.
void tell_apart(const std::vector<DataSet*>& namesakes) {
  const auto run_of = [](const DataSet* data) -> const Run& { return data->methods[0].runs[0]; };
  std::map<std::string, std::set<std::string>> values;
  for (const DataSet* data : namesakes) {
    for (const auto& entry : data_settings(run_of(data))) values[entry.first];
  }
  for (auto& [key, seen] : values) {
    for (const DataSet* data : namesakes) seen.insert(run_of(data).setting(key));
  }
  std::map<std::string, int> uses;
  for (DataSet* data : namesakes) {
    for (const auto& [key, value] : data_settings(run_of(data))) {
      if (values[key].size() == 1 || (data->per_seed && key == data_seed_key)) continue;
      data->name +=
          fmt::format(", {}={}", key.substr(key.find('.') + 1), shortened(unquoted(value), 48));
    }
    ++uses[data->name];
  }
  for (DataSet* data : namesakes) {
    if (uses[data->name] > 1)
      data->name += ", checksum " + run_of(data).data_fingerprint.substr(0, 8);
  }
}

}  // namespace

std::vector<DataSet> group_by_data(std::vector<Run> runs) {
  std::vector<RunsOnData> groups = merge_replicates(by_fingerprint(std::move(runs)));
  std::vector<DataSet> data_sets(groups.size());
  std::map<std::string, std::vector<DataSet*>> by_name;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    DataSet& data = data_sets[i];
    data.per_seed = groups[i].seeds.size() > 1;
    data.name = plain_name(groups[i].runs[0], data.per_seed);
    group_into_methods(data, std::move(groups[i].runs));
    by_name[data.name].push_back(&data);
  }
  for (const auto& entry : by_name) tell_apart(entry.second);
  return data_sets;
}

}  // namespace placer::host::analysis
