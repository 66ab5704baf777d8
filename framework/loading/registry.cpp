#include "framework/loading/registry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <set>
#include <sstream>

#include "framework/common/spelling.hpp"
#include "framework/loading/cpu_features.hpp"
#include "framework/loading/prefix.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

std::string kind_folder(Kind kind) { return kind_name(kind) + 's'; }

// Sorted, so that messages do not depend on the file system's order.
std::vector<fs::path> libraries_in(const fs::path& folder) {
  std::vector<fs::path> libraries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (entry->path().extension() == ".so") libraries.push_back(entry->path());
  }
  std::ranges::sort(libraries);
  return libraries;
}

fs::path best_bundled_folder(fs::path folder) {
  if (!folder.has_filename()) folder = folder.parent_path();
  const fs::path tuned = folder.string() + "-x86-64-v3";
  std::error_code error;
  return fs::is_directory(tuned, error) && machine_is_x86_64_v3() ? tuned : folder;
}

std::string shared_name_problem(const Plugin& first, const Plugin& second) {
  return fmt::format("two plugins have one name: the {} is in both {} and {}; {}",
                     first.description().title(), first.path().string(), second.path().string(),
                     first.checksum() == second.checksum()
                         ? "the files are identical, and the first is used"
                         : "rename one, or take its folder off the plugin path");
}

}  // namespace

PluginFolders PluginFolders::standard(std::vector<fs::path> extra) {
  const char* variable = std::getenv("PLACER_PLUGIN_PATH");
  std::istringstream list(variable ? variable : "");
  for (std::string folder; std::getline(list, folder, ':');) {
    if (!folder.empty()) extra.emplace_back(folder);
  }
  return {installation_prefix() / "lib" / "placer" / "plugins", std::move(extra)};
}

Registry::Registry(const PluginFolders& folders) : bundled_(best_bundled_folder(folders.bundled)) {
  for (const fs::path& folder : folders.extra) scan(folder);
  for (const auto& [key, plugins] : plugins_) {
    const Plugin& plugin = plugins.front();
    if (is_bundled(plugin) || bundled_file(key.first, key.second).empty()) continue;
    notes_.push_back(fmt::format("{}the {} in {} takes the place of the bundled one", note_prefix,
                                 plugin.description().title(), plugin.path().string()));
  }
}

bool Registry::is_bundled(const Plugin& plugin) const {
  std::error_code absent;
  return fs::equivalent(plugin.path(), bundled_file(plugin.kind(), plugin.name()), absent);
}

void Registry::scan(const fs::path& folder) {
  std::error_code error;
  if (fs::is_regular_file(folder, error)) return add(folder);
  if (const fs::directory_iterator probe(folder, error); error) {
    problems_.push_back(
        fmt::format("cannot read the plugin folder {}: {}", folder.string(), error.message()));
    return;
  }
  std::vector<fs::path> libraries = libraries_in(folder);
  for (const Kind kind : all_kinds) {
    std::ranges::move(libraries_in(folder / kind_folder(kind)), std::back_inserter(libraries));
  }
  if (libraries.empty()) {
    problems_.push_back(fmt::format("the plugin folder {} holds no .so file", folder.string()));
  }
  for (const fs::path& library : libraries) add(library);
}

void Registry::add(const fs::path& library) const {
  std::error_code error;
  const fs::path real = fs::canonical(library, error);
  const auto [tried, is_new] = tried_.try_emplace(error ? library : real);
  if (!is_new) return;
  try {
    const Plugin plugin(library);
    std::vector<Plugin>& namesakes = plugins_[{plugin.kind(), plugin.name()}];
    // The plugin path may lead to a bundled file too, before or after the user's own.
    if (!namesakes.empty() && is_bundled(plugin)) return;
    if (!namesakes.empty() && is_bundled(namesakes.front())) namesakes.clear();
    if (!namesakes.empty()) problems_.push_back(shared_name_problem(namesakes.front(), plugin));
    namesakes.push_back(plugin);
  } catch (const InputError& refusal) {
    tried->second = refusal.what();
    problems_.emplace_back(refusal.what());
  }
}

fs::path Registry::bundled_file(Kind kind, const std::string& name) const {
  if (bundled_.empty() || name.find('/') != std::string::npos) return {};
  const fs::path library = bundled_ / kind_folder(kind) / (name + ".so");
  std::error_code error;
  return fs::exists(library, error) ? library : fs::path();
}

void Registry::add_bundled(Kind kind, const std::string& name) const {
  if (plugins_.contains({kind, name})) return;
  if (const fs::path library = bundled_file(kind, name); !library.empty()) add(library);
}

std::vector<std::string> Registry::bundled_names(Kind kind) const {
  std::vector<std::string> stems;
  if (bundled_.empty()) return stems;
  for (const fs::path& file : libraries_in(bundled_ / kind_folder(kind)))
    stems.push_back(file.stem());
  return stems;
}

Plugin Registry::find(Kind kind, const std::string& name) const {
  const std::scoped_lock lock(mutex_);
  add_bundled(kind, name);
  const auto found = plugins_.find({kind, name});
  if (found == plugins_.end()) refuse_unknown(kind, name);
  const Plugin& first = found->second.front();
  for (const Plugin& other : found->second) {
    if (other.checksum() != first.checksum()) throw InputError(shared_name_problem(first, other));
  }
  return first;
}

std::vector<Plugin> Registry::find_all(const std::string& word) const {
  const std::scoped_lock lock(mutex_);
  const std::size_t slash = word.find('/');
  if (word.ends_with(".so")) return {Plugin(word)};
  if (slash != std::string::npos) {
    const auto kind = kind_named(word.substr(0, slash));
    return {kind ? find(*kind, word.substr(slash + 1)) : Plugin(word)};
  }
  std::vector<Plugin> found;
  for (const Kind kind : all_kinds) {
    add_bundled(kind, word);
    if (plugins_.contains({kind, word})) found.push_back(find(kind, word));
  }
  if (found.empty()) refuse_unknown(std::nullopt, word);
  return found;
}

Values Registry::resolved(const Description& description, Values values) const {
  for (auto& [name, value] : values) {
    const Setting* setting = description.setting(name);
    if (!setting || !setting->names_resampler(value)) continue;
    try {
      value.resampler = std::make_shared<const Plugin>(find(Kind::resampler, value.text));
    } catch (const InputError& error) {
      throw SettingError(
          name, fmt::format("'{}' of the {}: {}", name, description.title(), error.what()));
    }
  }
  return values;
}

std::vector<Plugin> Registry::all() const {
  const std::scoped_lock lock(mutex_);
  for (const Kind kind : all_kinds) {
    for (const std::string& name : bundled_names(kind)) add_bundled(kind, name);
  }
  std::vector<Plugin> everything;
  for (const auto& [key, plugins] : plugins_)
    std::ranges::copy(plugins, std::back_inserter(everything));
  return everything;
}

std::vector<std::string> Registry::names(Kind kind) const {
  const std::scoped_lock lock(mutex_);
  std::set<std::string> unique;
  for (std::string& name : bundled_names(kind)) unique.insert(std::move(name));
  for (const auto& [key, plugins] : plugins_) {
    if (key.first == kind) unique.insert(key.second);
  }
  return {unique.begin(), unique.end()};
}

std::vector<std::string> Registry::problems() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> all = problems_;
  all.insert(all.end(), notes_.begin(), notes_.end());
  return all;
}

void Registry::refuse_unknown(std::optional<Kind> kind, const std::string& name) const {
  std::string message =
      fmt::format("there is no {} named '{}'", kind ? kind_name(*kind) : "plugin", abridged(name));
  for (const auto& [library, refusal] : tried_) {
    const bool likely = library.stem() == name || library.stem() == "lib" + name;
    if (likely && !refusal.empty()) throw InputError(fmt::format("{}: {}", message, refusal));
  }
  std::vector<std::string> candidates;
  for (const Kind each : all_kinds) {
    const std::vector<std::string> known = names(each);
    if (!kind || each == kind) {
      candidates.insert(candidates.end(), known.begin(), known.end());
    } else if (std::ranges::count(known, name) > 0) {
      message += fmt::format(" (but there is such a {})", kind_name(each));
    }
  }
  message += candidates.empty()
                 ? fmt::format("; none are bundled in {}", bundled_.string())
                 : fmt::format("; the nearest name is '{}'", nearest_name(name, candidates));
  message += ". `placer plugins` lists them, and --plugin-path adds a folder";
  for (const std::string& problem : problems_) message += "\n  note: " + problem;
  throw InputError(message);
}

}  // namespace placer::host
