#pragma once

#include <map>
#include <mutex>
#include <string_view>

#include "framework/loading/plugin.hpp"

namespace placer::host {

struct PluginFolders {
  // Holds models/, proposals/, resamplers/ and optimizers/, each plugin in a file of its name.
  std::filesystem::path bundled;
  // Every library in these, or in subfolders named as above, is loaded.
  std::vector<std::filesystem::path> extra;

  // ../lib/placer/plugins from the running executable; `extra`, and then PLACER_PLUGIN_PATH.
  static PluginFolders standard(std::vector<std::filesystem::path> extra = {});
};

// Starts an entry of `Registry::problems` that is only for information.
inline constexpr std::string_view note_prefix = "note: ";

// Finds plugins by kind and name. One of the user's takes the place of a bundled one. Bundled ones
// are loaded on first use. Any thread may call it.
class Registry {
 public:
  // Where `bundled` has a sibling with the suffix -x86-64-v3 and the CPU suits it, that is used.
  explicit Registry(const PluginFolders& folders);

  // The bundled plugins alone, for what must not depend on the user's plugin path.
  Registry bundled() const { return Registry({.bundled = bundled_}); }
  bool is_bundled(const Plugin& plugin) const;

  // Throws InputError if there is none, with the nearest name, or if different files of the user's
  // have the name.
  Plugin find(Kind kind, const std::string& name) const;
  // For a word from the command line: NAME, which several kinds may share, KIND/NAME, or the path
  // of a library. Throws InputError rather than return none.
  std::vector<Plugin> find_all(const std::string& word) const;
  // The settings of a plugin, with each resampler that they name attached to its value, as an
  // Instance needs them. Throws SettingError, with the nearest name, if there is no such resampler.
  Values resolved(const Description& description, Values values) const;
  // Loads everything. Sorted by kind and name.
  std::vector<Plugin> all() const;
  std::vector<std::string> names(Kind kind) const;

  // Warnings so far: missing folders, refused libraries and names that two files share. Then a note
  // for each bundled plugin that has given way.
  std::vector<std::string> problems() const;

 private:
  using Key = std::pair<Kind, std::string>;

  void scan(const std::filesystem::path& folder);
  void add(const std::filesystem::path& library) const;
  // Empty if there is none.
  std::filesystem::path bundled_file(Kind kind, const std::string& name) const;
  void add_bundled(Kind kind, const std::string& name) const;
  std::vector<std::string> bundled_names(Kind kind) const;
  [[noreturn]] void refuse_unknown(std::optional<Kind> kind, const std::string& name) const;

  std::filesystem::path bundled_;
  mutable std::recursive_mutex mutex_;
  mutable std::map<Key, std::vector<Plugin>> plugins_;
  mutable std::map<std::filesystem::path, std::string> tried_;  // the refusal, or empty
  mutable std::vector<std::string> problems_;
  std::vector<std::string> notes_;
};

}  // namespace placer::host
