#include "framework/running/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <fstream>

#include "framework/assembly/stored_parameters.hpp"
#include "framework/storage/run_file.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

bool is_run_file(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return false;
  std::string start(4, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), 4);
  return start == "\x89HDF" || file.extension() == ".h5";
}

// Keeps letters, digits and a little punctuation. Anything else becomes one underscore.
std::string safe_for_files(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool inner = !safe.empty() && std::string_view("-+=._").find(letter) != text.npos;
    if (byte >= 0x80 || std::isalnum(byte) != 0 || inner) {
      safe += letter;
    } else if (!safe.empty() && safe.back() != '_' && safe.back() != '=') {
      safe += '_';
    }
  }
  while (safe.ends_with('_')) safe.pop_back();
  return safe;
}

std::string name_of(const Plan& plan) {
  std::string words = plan.name, identity = plan.variant;
  if (!plan.variant.empty()) words += "-" + plan.variant;
  auto swept = plan.swept;
  std::ranges::sort(swept);
  for (const auto& [key, value] : swept) {
    identity += fmt::format("\n{}={}", key, value);
    const std::string leaf = key.substr(key.rfind('.') + 1);
    const bool quoted = value.size() >= 2 && value.front() == '"';
    words += fmt::format("-{}{}", leaf == "plugin" ? "" : leaf + "=",
                         quoted ? value.substr(1, value.size() - 2) : value);
  }
  std::string name = safe_for_files(words);
  constexpr std::size_t longest = 160;
  if (name.size() <= longest && (name == words || identity.empty())) {
    return name.empty() ? "run" : name;
  }
  // The name has lost something, so a checksum of the whole tells it from its neighbours.
  std::size_t end = std::min(name.size(), longest);
  while (end > 0 && (name[end] & 0xc0) == 0x80) --end;  // not within a UTF-8 sequence
  boost::crc_32_type crc;
  crc.process_bytes(identity.data(), identity.size());
  return fmt::format("{}{}{:08x}", name.substr(0, end), end > 0 ? "-" : "", crc.checksum());
}

NamedTexts facts_of(const Plugin& plugin) {
  return {{"name", plugin.name()},
          {"version", plugin.description().version},
          {"checksum", plugin.checksum()},
          {"file", plugin.path().string()}};
}

// A run file that is repeated keeps its place in its study, unless --set changes that.
bool keeps_identity(const StudySource& source, const Plan& plan) {
  if (!source.repeated || !plan.label().empty()) return false;
  const RunSummary& before = *source.repeated;
  const auto changed = [&](const KeyDifference& difference) {
    return std::ranges::any_of(before.swept, [&](const std::string& key) {
      return difference.key == key || difference.key.starts_with(key + ".");
    });
  };
  return plan.name == before.study &&
         std::ranges::none_of(differences(before.experiment, plan.toml()), changed);
}

}  // namespace

StudySource open_source(const fs::path& source, const StudyOptions& options) {
  const Request request{options.assignments, options.folders, read_stored_parameters};
  if (!is_run_file(source)) return {Experiment::from_file(source, request)};
  RunRecord record = read_run(source, {.history = false, .inference = false});
  if (record.data.series.empty()) {
    throw InputError(
        fmt::format("{}: its data have been removed, so it cannot be repeated", source.string()));
  }
  RunData data{std::move(static_cast<Data&>(record.data)), record.summary.true_parameters};
  for (const Finding& finding : record.summary.findings) {
    if (finding.kind.starts_with("data_")) data.findings.push_back(finding);
  }
  return {
      Experiment::from_stored(record.summary.experiment, std::move(data), source.string(), request),
      record.summary};
}

RunSummary describe_run(const StudySource& source, std::size_t index) {
  const Plan& plan = source.experiment.plans()[index];
  RunSummary summary{.study = plan.name,
                     .name = name_of(plan),
                     .variant = plan.variant,
                     .label = plan.label(),
                     .sweep_index = index,
                     .seed = plan.seed,
                     .experiment = plan.toml(),
                     .settings = plan.keys,
                     .planned_epochs = plan.training ? plan.training->epochs : 0};
  for (const auto& entry : plan.swept) summary.swept.push_back(entry.first);
  for (const PluginChoice* choice : {&plan.model, &plan.proposal, &plan.resampler,
                                     plan.training ? &plan.training->optimizer : nullptr}) {
    if (!choice) continue;
    const std::string kind = kind_name(choice->plugin.kind());
    summary.plugins[kind] = facts_of(choice->plugin);
    for (const auto& [name, value] : choice->values) {
      if (value.resampler)
        summary.plugins[fmt::format("{}.{}", kind, name)] = facts_of(*value.resampler);
    }
  }
  if (source.repeated && keeps_identity(source, plan)) {
    summary.name = safe_for_files(source.repeated->name);
    summary.variant = source.repeated->variant;
    summary.label = source.repeated->label;
    summary.sweep_index = source.repeated->sweep_index;
    summary.swept = source.repeated->swept;
  }
  return summary;
}

StoredData stored_data(const Assembly& assembly) {
  StoredData data{static_cast<const Data&>(*assembly.data)};
  for (const Series& series : assembly.parts.training)
    data.training_steps.push_back(series.steps());
  data.training_steps.resize(data.series.size());
  if (!assembly.parts.test.empty()) data.test_steps.resize(data.series.size());
  for (const ScoredSteps& test : assembly.parts.test) {
    data.test_steps[test.index] = test.count();
  }
  return data;
}

}  // namespace placer::host
