// The tables that choose and configure a plugin.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "framework/common/spelling.hpp"
#include "framework/experiment/sections.hpp"

namespace placer::host {
namespace {

[[noreturn]] void refuse_unnamed_plugin(const KeyReader& reader, Kind kind,
                                        const Registry& registry) {
  const std::string table = kind_name(kind);
  for (const auto& [key, entry] : reader.document().entries()) {
    if (parent_key(key) != table || entry.literal->type != Literal::Type::text) continue;
    if (std::ranges::count(registry.names(kind), entry.literal->text) == 0) continue;
    reader.document().refuse(key,
                             fmt::format("unknown key '{}'; the nearest name is 'plugin'", key));
  }
  reader.refuse(table + ".plugin", fmt::format("is missing: under [{}], name one of {}", table,
                                               fmt::join(registry.names(kind), ", ")));
}

Plugin named_plugin(KeyReader& reader, const std::string& table, Kind kind, std::string name,
                    const Registry& registry) {
  const std::string key = table + ".plugin";
  reader.text(key, name);
  if (name.empty()) refuse_unnamed_plugin(reader, kind, registry);
  try {
    return registry.find(kind, name);
  } catch (const InputError& error) {
    reader.document().refuse(key, error.what());
  }
}

// Whether `key` was written for a plugin that a later layer replaced, and that declares `name`.
bool meant_for_another(const KeyReader& reader, const std::string& key, const std::string& name,
                       Kind kind, const Registry& registry) {
  const Document& document = reader.document();
  const std::string plugin_key = parent_key(key) + ".plugin";
  const Entry* chosen = document.find(plugin_key);
  const Layer layer = document.find(key)->layer;
  if (!chosen || layer >= std::min(chosen->layer, Layer::sweep)) return false;
  return std::ranges::any_of(
      document.overridden_plugins(plugin_key), [&](const std::string& other) {
        try {
          return registry.find(kind, other).description().setting(name) != nullptr;
        } catch (const InputError&) {
          return true;  // it is not installed here, which may be why it was replaced
        }
      });
}

void pass_over_stale_settings(KeyReader& reader, const std::string& table, const Plugin& plugin,
                              const Registry& registry, std::vector<std::string>& notes) {
  for (const auto& [key, entry] : reader.document().entries()) {
    if (!key.starts_with(table) || parent_key(key) != table || reader.is_known(key)) continue;
    if (!meant_for_another(reader, key, leaf_key(key), plugin.kind(), registry)) continue;
    reader.take(key);
    if (reader.document().find(table + ".plugin")->layer != Layer::command_line) continue;
    notes.push_back(fmt::format("{}: '{}' is left out, as the {} has no such setting",
                                entry.place(), key, plugin.description().title()));
  }
}

// Whether the data should change along with the model is for the user to say.
void refuse_truth_of_replaced_model(const KeyReader& reader, const Plugin& plugin) {
  const Document& document = reader.document();
  const std::vector<std::string> replaced = document.overridden_plugins("model.plugin");
  if (replaced.empty() || replaced[0] == plugin.name() || document.find("data.simulate.plugin"))
    return;
  for (const auto& [key, entry] : document.entries()) {
    if (parent_key(key) != "data.simulate" || reader.is_known(key) || entry.layer != Layer::file)
      continue;
    reader.refuse(
        key,
        fmt::format("is no setting of the {}, which replaced '{}' and so would generate the data; "
                    "name the generating model in data.simulate.plugin, or remove the key",
                    plugin.description().title(), replaced[0]));
  }
}

Values read_settings(KeyReader& reader, const std::string& table, const Plugin& plugin,
                     const Registry& registry, const Values& inherited) {
  Values values;
  for (const Setting& setting : plugin.description().settings) {
    const std::string key = table + '.' + setting.name;
    if (reader.is_known(key)) {
      reader.refuse(key, fmt::format("is a key of its own, so the {} must rename that setting",
                                     plugin.description().title()));
    }
    std::optional<Value> value = reader.value(key, setting);
    if (!value && inherited.contains(setting.name)) value = inherited.at(setting.name);
    if (!value) value = setting.default_value;
    if (!value) continue;
    reader.record(key, to_toml(*value));
    // So a plugin is told the same, whether a default is left out or, as in a run file, spelt out.
    if (value != setting.default_value) values.emplace(setting.name, std::move(*value));
  }
  try {
    return registry.resolved(plugin.description(), std::move(values));
  } catch (const SettingError& error) {
    reader.document().refuse(table + '.' + error.setting, error.what());
  }
}

[[noreturn]] void refuse_unlearnable(const KeyReader& reader, const std::string& key,
                                     const std::string& name, const Description& description) {
  std::vector<std::string> learnable;
  for (const Setting& setting : description.settings) {
    if (setting.learnable()) learnable.push_back(setting.name);
  }
  const std::string fault = fmt::format(
      "names '{}', which is {} of the {}", abridged(name),
      description.setting(name) ? "a fixed option" : "no parameter", description.title());
  if (learnable.empty()) reader.refuse(key, fault + "; it has nothing to learn");
  reader.refuse(key, fmt::format("{}; the nearest name is '{}', and it can learn {}", fault,
                                 nearest_name(name, learnable), fmt::join(learnable, ", ")));
}

ElementSelection read_selection(const KeyReader& reader, const std::string& key,
                                const std::string& entry) {
  try {
    return ElementSelection(entry);
  } catch (const InputError& error) {
    reader.document().refuse(key, error.what());
  }
}

void read_learn(KeyReader& reader, const Registry& registry, PluginChoice& choice) {
  const Description& description = choice.plugin.description();
  const std::string key = kind_name(description.kind) + ".learn";
  const Entry* entry = reader.take(key);
  const bool is_word = entry && entry->literal->type == Literal::Type::text;
  choice.learn_all =
      entry ? is_word && entry->literal->text == "all" : description.kind == Kind::proposal;
  if (entry && !choice.learn_all && !(is_word && entry->literal->text == "none")) {
    for (const Literal* item : elements(*entry->literal)) {
      if (item->type != Literal::Type::text) {
        reader.refuse(key, R"(must be an array of parameters' names, "all" or "none")");
      }
      const ElementSelection selection = read_selection(reader, key, item->text);
      const Setting* setting = description.setting(selection.name());
      if (setting && setting->learnable()) {
        choice.learned.insert(selection.text());
      } else if (!meant_for_another(reader, key, selection.name(), description.kind, registry)) {
        refuse_unlearnable(reader, key, selection.name(), description);
      }
    }
  }
  const std::string listed = fmt::format(R"(["{}"])", fmt::join(choice.learned, R"(", ")"));
  reader.record(key, choice.learn_all ? R"("all")" : choice.learned.empty() ? "[]" : listed);
}

}  // namespace

PluginChoice read_plugin(KeyReader& reader, Kind kind, const Registry& registry,
                         std::vector<std::string>& notes) {
  const std::string table = kind_name(kind);
  PluginChoice choice{
      named_plugin(reader, table, kind, kind == Kind::proposal ? default_proposal : "", registry)};
  choice.values = read_settings(reader, table, choice.plugin, registry, {});
  if (kind != Kind::optimizer) {
    read_learn(reader, registry, choice);
    reader.take(table + ".parameters_from");
  }
  pass_over_stale_settings(reader, table, choice.plugin, registry, notes);
  return choice;
}

PluginChoice read_true_model(KeyReader& reader, const PluginChoice& model,
                             const Registry& registry) {
  const std::string table = "data.simulate";
  PluginChoice choice{named_plugin(reader, table, Kind::model, model.plugin.name(), registry)};
  const bool same = choice.plugin.name() == model.plugin.name();
  choice.values =
      read_settings(reader, table, choice.plugin, registry, same ? model.values : Values{});
  refuse_truth_of_replaced_model(reader, choice.plugin);
  std::vector<std::string> unsaid;
  pass_over_stale_settings(reader, table, choice.plugin, registry, unsaid);
  return choice;
}

}  // namespace placer::host
