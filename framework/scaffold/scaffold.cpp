#include "framework/scaffold/scaffold.hpp"

#include <fmt/format.h>
#include <placer/abi/base.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

#include "framework/common/error.hpp"
#include "framework/loading/registry.hpp"

namespace placer::host {
namespace {

namespace fs = std::filesystem;

// Targets that CMake, its generators or Placer's package have already.
constexpr std::array reserved_names{"all",           "clean",     "depend",        "edit_cache",
                                    "help",          "install",   "placer_sdk",    "preinstall",
                                    "rebuild_cache", "ALL_BUILD", "INSTALL",       "ZERO_CHECK",
                                    "CMakeFiles",    "Makefile",  "default_target"};

Kind checked_kind(const std::string& word) {
  if (const std::optional<Kind> kind = kind_named(word)) return *kind;
  throw InputError(fmt::format(
      "'{}' is no kind of plugin; write `placer new KIND NAME`, where KIND is model, proposal, "
      "resampler or optimizer",
      abridged(word)));
}

void check_new_name(Kind kind, const std::string& name, const fs::path& prefix) {
  constexpr std::size_t longest = sizeof(placer_error::setting) - 1;
  const auto plain = [](unsigned char c) { return std::isalnum(c) || c == '_' || c == '-'; };
  if (name.empty() || name.size() > longest || !std::ranges::all_of(name, plain) ||
      !std::isalpha(static_cast<unsigned char>(name[0]))) {
    throw InputError(fmt::format(
        "'{}' cannot name a plugin: a name starts with a letter and has at most {} letters, "
        "digits, '_' or '-', such as my_{}. Its folder is made in the working folder",
        abridged(name), longest, kind_name(kind)));
  }
  if (std::ranges::count(reserved_names, name) > 0) {
    throw InputError(
        fmt::format("CMake reserves the name '{0}'; choose another, such as my_{0}", name));
  }
  const Registry bundled({.bundled = prefix / "lib" / "placer" / "plugins"});
  if (std::ranges::count(bundled.names(kind), name) > 0) {
    throw InputError(fmt::format("a bundled {0} has the name '{1}'; choose another, such as my_{1}",
                                 kind_name(kind), name));
  }
}

std::string replaced(std::string text, std::string_view pattern, const std::string& replacement) {
  for (std::size_t at = 0; (at = text.find(pattern, at)) != std::string::npos;
       at += replacement.size()) {
    text.replace(at, pattern.size(), replacement);
  }
  return text;
}

// For a quoted argument in CMake.
std::string escaped(std::string text) {
  for (const std::string special : {"\\", "\"", "$"}) {
    text = replaced(std::move(text), special, std::string("\\").append(special));
  }
  return text;
}

std::string read_template(const fs::path& path) {
  const std::ifstream file(path);
  std::ostringstream text;
  if (!file || !(text << file.rdbuf())) {
    throw RunError(fmt::format("cannot read the template {}; install Placer again", path.string()));
  }
  return text.str();
}

void make_new_folder(const std::string& name) {
  std::error_code error;
  if (fs::create_directory(name, error)) return;
  if (!error || error == std::errc::file_exists) {
    throw InputError(fmt::format("./{} exists already; choose another name, or move it", name));
  }
  throw InputError(fmt::format("cannot make the folder ./{}: {}", name, error.message()));
}

}  // namespace

void write_plugin_project(const std::string& kind_word, const std::string& name,
                          const fs::path& prefix) {
  const Kind kind = checked_kind(kind_word);
  check_new_name(kind, name, prefix);
  const fs::path templates = prefix / "share" / "placer" / "templates";
  const std::map<std::string, std::string> files{
      {"CMakeLists.txt", read_template(templates / "CMakeLists.txt.in")},
      {name + ".cpp", read_template(templates / kind_name(kind) / "plugin.cpp")},
      {"experiment.toml", read_template(templates / kind_name(kind) / "experiment.toml")}};

  make_new_folder(name);
  for (const auto& [file_name, text] : files) {
    std::ofstream file(fs::path(name) / file_name);
    file << replaced(replaced(text, "@NAME@", name), "@PREFIX@", escaped(prefix.string()));
    file.close();
    if (file) continue;
    const std::string reason = std::strerror(errno);
    std::error_code ignored;
    fs::remove_all(name, ignored);
    throw RunError(fmt::format("cannot write {}/{}: {}", name, file_name, reason));
  }
}

}  // namespace placer::host
