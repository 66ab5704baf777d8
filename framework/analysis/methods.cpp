// Finds the methods among runs on the same data, and names each by what sets it apart.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "framework/analysis/comparison.hpp"
#include "framework/analysis/text.hpp"

namespace placer::host::analysis {
namespace {

constexpr std::size_t longest_value = 32;
constexpr std::size_t most_keys_of_a_study = 2;

bool decides_method(const std::string& key) {
  constexpr std::string_view others[] = {"data.", "inference.",      "output.",
                                         "scan.", "filter.tape_mib", "optimizer.checkpoint_",
                                         "score."};
  return key.find('.') != std::string::npos &&
         std::none_of(std::begin(others), std::end(others),
                      [&](std::string_view start) { return key.starts_with(start); });
}

std::string value_at(const NamedTexts& texts, const std::string& key) {
  const auto entry = texts.find(key);
  return entry == texts.end() ? "" : entry->second;
}

NamedTexts method_settings(const Run& run) {
  NamedTexts settings;
  for (const auto& [key, value] : run.settings) {
    if (decides_method(key)) settings[key] = unquoted(value);
  }
  for (const auto& [kind, plugin] : run.plugins) {
    settings[kind + ".version"] = value_at(plugin, "version");
  }
  if (!run.variant.empty()) settings["variant"] = run.variant;
  return settings;
}

// The kinds of plugin that were rebuilt between two runs of one seed, with another result.
std::set<std::string> edited_plugins(const std::vector<const Run*>& runs) {
  std::set<std::string> kinds;
  std::map<std::uint64_t, const Run*> first_of_seed;
  for (const Run* run : runs) {
    if (!run->counts()) continue;
    const Run& first = *first_of_seed.emplace(run->seed, run).first->second;
    if (first.result->per_filter == run->result->per_filter &&
        first.result->gradient == run->result->gradient) {
      continue;
    }
    for (const auto& [kind, plugin] : run->plugins) {
      if (value_at(plugin, "checksum") != value_at(first.plugins.at(kind), "checksum")) {
        kinds.insert(kind);
      }
    }
  }
  return kinds;
}

std::vector<NamedTexts> identify_methods(const std::vector<Run>& runs) {
  std::map<NamedTexts, std::vector<const Run*>> alike;
  for (const Run& run : runs) alike[method_settings(run)].push_back(&run);
  std::vector<NamedTexts> identities(runs.size());
  for (const auto& [settings, members] : alike) {
    const std::set<std::string> edited = edited_plugins(members);
    for (const Run* run : members) {
      NamedTexts& identity = identities[run - runs.data()] = settings;
      for (const std::string& kind : edited) {
        identity[kind + ".build"] = value_at(run->plugins.at(kind), "checksum").substr(0, 8);
      }
    }
  }
  return identities;
}

// Of the runs with one seed, the one that got furthest stands for all.
void set_repeats_aside(Method& method) {
  std::vector<Run> all = std::exchange(method.runs, {});
  std::stable_sort(all.begin(), all.end(), [](const Run& a, const Run& b) {
    return std::tuple(a.seed, b.counts(), b.epochs) < std::tuple(b.seed, a.counts(), a.epochs);
  });
  for (Run& run : all) {
    const bool repeat = !method.runs.empty() && method.runs.back().seed == run.seed;
    (repeat ? method.repeats : method.runs).push_back(std::move(run));
  }
}

std::string plugin_key_of(const std::string& key) {
  return key.substr(0, key.find('.')) + ".plugin";
}

// Whether the key differs among the methods of one variant. An option that only some plugins have
// does not differ just because the others lack it.
bool sets_apart(const std::vector<const Method*>& methods, const std::string& key) {
  const bool per_plugin = key.ends_with(".version");
  // The version of a plugin that a setting names, as in resampler.draw.version, goes with that
  // name.
  const bool of_setting = per_plugin && key.find('.') != key.rfind('.');
  const std::string plugin_key = of_setting ? key.substr(0, key.rfind('.')) : plugin_key_of(key);
  std::set<std::string> all_values;
  std::map<std::string, std::set<std::string>> by_plugin;
  for (const Method* method : methods) {
    const std::string value = value_at(method->settings, key);
    if (key == plugin_key || (!value.empty() && !per_plugin)) all_values.insert(value);
    by_plugin[value_at(method->settings, plugin_key)].insert(value);
  }
  return all_values.size() > 1 || std::any_of(by_plugin.begin(), by_plugin.end(),
                                              [](auto& entry) { return entry.second.size() > 1; });
}

// In the order of a name: the variant, the resampler, the other plugins, and then the rest.
std::vector<std::string> varied_keys(const std::vector<Method>& methods) {
  std::set<std::string> keys;
  for (const Method& method : methods) {
    for (const auto& [key, value] : method.settings) {
      if (value != value_at(methods[0].settings, key)) keys.insert(key);
    }
    for (const auto& entry : methods[0].settings) {
      if (!method.settings.contains(entry.first)) keys.insert(entry.first);
    }
  }
  std::vector<std::string> ordered(keys.begin(), keys.end());
  const auto rank = [](const std::string& key) {
    return std::tuple(key != "variant", key != "resampler.plugin", !key.ends_with(".plugin"),
                      !key.starts_with("resampler."));
  };
  std::stable_sort(ordered.begin(), ordered.end(),
                   [&](auto& a, auto& b) { return rank(a) < rank(b); });
  return ordered;
}

std::string part_text(const std::string& key, const std::string& value,
                      const std::vector<std::string>& keys) {
  if (key == "optimizer.plugin" && value.empty()) return "untrained";
  if (key == "variant" || key == "study" || key.ends_with(".plugin") || value.empty()) return value;
  const std::string ending = key.substr(key.rfind('.'));
  const auto sharing =
      std::count_if(keys.begin(), keys.end(), [&](auto& other) { return other.ends_with(ending); });
  return fmt::format("{}={}", sharing > 1 ? key : ending.substr(1),
                     shortened(value, longest_value));
}

// Experiment files may differ in many settings. The files' names then stand for those.
void abridge_by_study(const std::vector<const Method*>& methods, std::vector<std::string>& keys) {
  std::map<std::string, std::vector<const Method*>> by_study;
  for (const Method* method : methods) by_study[method->runs[0].study].push_back(method);
  std::vector<std::string> kept = keys;
  std::erase_if(kept, [&](const std::string& key) {
    return key != "resampler.plugin" &&
           std::none_of(by_study.begin(), by_study.end(),
                        [&](auto& entry) { return sets_apart(entry.second, key); });
  });
  if (keys.size() - kept.size() <= most_keys_of_a_study) return;
  kept.emplace_back("study");
  keys = std::move(kept);
}

void name_methods(DataSet& data) {
  std::map<std::string, std::vector<const Method*>> by_variant;
  for (const Method& method : data.methods) by_variant[method.runs[0].variant].push_back(&method);
  std::map<std::string, std::vector<std::string>> keys_of_variant;
  for (const auto& [variant, methods] : by_variant) {
    std::vector<std::string>& keys = keys_of_variant[variant];
    for (const std::string& key : data.varied) {
      if (sets_apart(methods, key)) keys.push_back(key);
    }
    abridge_by_study(methods, keys);
    if (!variant.empty()) keys.insert(keys.begin(), "variant");
  }

  std::set<std::string> taken;
  for (Method& method : data.methods) {
    const std::vector<std::string>& keys = keys_of_variant[method.runs[0].variant];
    std::vector<std::string> texts;
    for (const std::string& key : keys) {
      const std::string value =
          key == "study" ? method.runs[0].study : value_at(method.settings, key);
      std::string text = part_text(key, value, keys);
      if (text.empty()) continue;
      method.name_parts.push_back({key, value, text});
      texts.push_back(std::move(text));
    }
    if (texts.empty()) {
      texts.push_back(value_at(method.settings, "resampler.plugin"));
      method.name_parts.push_back({"resampler.plugin", texts[0], texts[0]});
    }
    method.name = joined(texts, ", ");
    for (int copy = 2; !taken.insert(method.name).second; ++copy) {
      method.name = fmt::format("{} ({})", joined(texts, ", "), copy);
    }
  }
}

}  // namespace

void group_into_methods(DataSet& data, std::vector<Run> runs) {
  const std::vector<NamedTexts> identities = identify_methods(runs);
  std::map<NamedTexts, std::size_t> places;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto [place, is_new] = places.emplace(identities[i], data.methods.size());
    if (is_new) data.methods.push_back({.settings = identities[i]});
    data.methods[place->second].runs.push_back(std::move(runs[i]));
  }
  for (Method& method : data.methods) set_repeats_aside(method);
  data.varied = varied_keys(data.methods);
  name_methods(data);
}

}  // namespace placer::host::analysis
