#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "framework/experiment/limits.hpp"
#include "framework/library/arguments.hpp"
#include "framework/loading/registry.hpp"

namespace placer::host {
namespace {

Value host_value(const SettingValue& setting) {
  if (const auto* flag = std::get_if<bool>(&setting.value)) return *flag;
  if (const auto* text = std::get_if<std::string>(&setting.value)) return *text;
  const auto& array = std::get<Array>(setting.value);
  return Tensor({array.shape().begin(), array.shape().end()},
                {array.data(), array.data() + array.size()});
}

Plugin load(const PluginOptions& options, Kind kind, const Registry& registry) {
  if (const auto* entry = std::get_if<const placer_entry*>(&options.plugin)) {
    if (*entry == nullptr) throw InputError("is a null pointer");
    return Plugin(**entry);
  }
  const auto& word = std::get<std::string>(options.plugin);
  if (word.empty()) {
    throw InputError(fmt::format("name one of {}", fmt::join(registry.names(kind), ", ")));
  }
  const bool is_path = word.find('/') != std::string::npos || word.ends_with(".so");
  return is_path ? Plugin(word) : registry.find(kind, word);
}

PluginChoice read_choice(const PluginOptions& options, Kind kind, const Registry& registry) {
  try {
    PluginChoice choice{load(options, kind, registry), {}, options.learn, options.learn_all};
    if (choice.plugin.kind() != kind) {
      throw InputError(
          fmt::format("the {} is no {}", choice.plugin.description().title(), kind_name(kind)));
    }
    for (const auto& [name, setting] : options.settings) choice.values[name] = host_value(setting);
    choice.values = registry.resolved(choice.plugin.description(), std::move(choice.values));
    return choice;
  } catch (const SettingError& error) {
    refuse_argument(fmt::format("options.{}.{}", kind_name(kind), error.setting), error.what());
  } catch (const InputError& error) {
    refuse_argument(fmt::format("options.{}.plugin", kind_name(kind)), error.what());
  }
}

std::size_t index_among(const char* name, const std::string& word,
                        const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, word);
  if (found != choices.end()) return found - choices.begin();
  refuse_argument(name,
                  fmt::format("is '{}', and must be one of {}", word, fmt::join(choices, ", ")));
}

FilterSettings read_settings(const FilterOptions& options) {
  require_count("options.particles", options.particles, 1, limits::particles);
  require_count("options.batch", options.batch, 1, limits::batch);
  require_count("options.steps", options.steps, 1, limits::steps);
  require_count("options.threads", options.threads, 0, limits::threads);
  if (!(options.ess_threshold >= 0 && options.ess_threshold <= 1)) {
    refuse_argument("options.ess_threshold", "must be from 0 to 1");
  }
  if (!(options.state_bandwidth > 0 && std::isfinite(options.state_bandwidth))) {
    refuse_argument("options.state_bandwidth", "must be finite and above 0");
  }
  index_among("options.method", options.method, method_names());
  const std::size_t objective =
      index_among("options.objective", options.objective, objective_names());
  return {.particles = options.particles,
          .batch = options.batch,
          .ess_threshold = options.ess_threshold,
          .method = options.method,
          .objective = static_cast<Objective>(objective),
          .state_bandwidth = options.state_bandwidth,
          .truncation = options.truncation};
}

}  // namespace

Recipe read_options(const FilterOptions& options) {
  const Registry registry(PluginFolders::standard(options.plugin_path));
  for (const std::filesystem::path& folder : options.plugin_path) {
    if (std::error_code error; std::filesystem::is_directory(folder, error)) continue;
    refuse_argument("options.plugin_path", fmt::format("{} is no folder", folder.string()));
  }
  return {.model = read_choice(options.model, Kind::model, registry),
          .proposal = read_choice(options.proposal, Kind::proposal, registry),
          .resampler = read_choice(options.resampler, Kind::resampler, registry),
          .filter = read_settings(options),
          .dimensions = options.dimensions,
          .steps = options.steps,
          .seed = options.seed};
}

}  // namespace placer::host
