#include "framework/checking/locating.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "framework/common/isolation.hpp"

namespace placer::host::checking {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t words_of_a_plugin = 5;

Words plugin_words(const std::vector<Plugin>& plugins) {
  Words words;
  for (const Plugin& plugin : plugins) {
    std::string settings;
    for (const std::string& name : plugin.description().setting_names()) settings += name + ' ';
    words.insert(words.end(), {plugin.name(), kind_name(plugin.kind()),
                               plugin.description().version, plugin.path().string(), settings});
  }
  return words;
}

std::vector<Located> read_plugin_words(const Words& words) {
  std::vector<Located> plugins;
  for (std::size_t i = 0; i + words_of_a_plugin <= words.size(); i += words_of_a_plugin) {
    Located& plugin =
        plugins.emplace_back(Located{{words[i], words[i + 1], words[i + 2], words[i + 3]}});
    std::istringstream settings(words[i + 4]);
    for (std::string name; settings >> name;) plugin.settings.push_back(name);
  }
  return plugins;
}

Located casualty(const fs::path& library, const Ending& ending) {
  return {{.name = library.stem(),
           .library = library,
           .results = {{"load", CheckStatus::failed, "the plugin " + ending.accident}}}};
}

Ending while_loading(const std::function<Words()>& work, double time_limit) {
  return run_isolated(
      [&] {
        note_activity("while loading");
        return work();
      },
      time_limit);
}

// As far down as the registry looks.
std::vector<fs::path> libraries_under(const fs::path& entry) {
  std::error_code error;
  if (!fs::is_directory(entry, error)) return {entry};
  std::vector<fs::path> folders{entry}, libraries;
  for (const Kind kind : all_kinds) folders.push_back(entry / (kind_name(kind) + 's'));
  for (const fs::path& folder : folders) {
    for (fs::directory_iterator file(folder, error), end; file != end; file.increment(error)) {
      if (file->path().extension() == ".so") libraries.push_back(file->path());
    }
  }
  std::ranges::sort(libraries);
  return libraries;
}

}  // namespace

Locator::Locator(PluginFolders folders, double time_limit, const CheckObserver& observer)
    : folders_(std::move(folders)), time_limit_(time_limit) {
  const auto scan = [&](const PluginFolders& where) {
    return while_loading([&] { return Registry(where).problems(); }, time_limit);
  };
  Ending ending = scan(folders_);
  if (ending.cause != Ending::Cause::returned) {
    for (const fs::path& entry : std::exchange(folders_.extra, {})) {
      for (const fs::path& library : libraries_under(entry)) {
        const Ending alone = scan({.extra = {library}});
        if (alone.cause == Ending::Cause::returned) {
          folders_.extra.push_back(library);
        } else {
          casualties_.push_back(casualty(library, alone));
        }
      }
    }
    ending = scan(folders_);
  }
  for (const Located& each : casualties_) {
    ending.result.push_back(
        fmt::format("{}: {}", each.report.library.string(), each.report.results[0].detail));
  }
  if (observer.warn) std::ranges::for_each(ending.result, observer.warn);
}

std::vector<Located> Locator::find(const std::string& word) const {
  try {
    const Ending ending =
        while_loading([&] { return plugin_words(Registry(folders_).find_all(word)); }, time_limit_);
    if (ending.cause != Ending::Cause::returned) return {casualty(word, ending)};
    return read_plugin_words(ending.result);
  } catch (const InputError&) {
    // A library that crashes cannot say its name, so that of its file has to do.
    const std::string name = fs::path(word).filename();
    for (const Located& each : casualties_) {
      if (each.report.name == name || each.report.name == "lib" + name) return {each};
    }
    throw;
  }
}

}  // namespace placer::host::checking
