#include <fmt/format.h>

#include "framework/loading/catalogue.hpp"
#include "framework/loading/registry.hpp"
#include "tools/placer/command.hpp"
#include "tools/placer/warnings.hpp"

namespace placer::cli {
namespace {

int show_plugins(const Arguments& arguments) {
  if (arguments.has("json") && arguments.has("markdown")) {
    throw host::InputError("give either --json or --markdown");
  }
  const host::Registry registry(host::PluginFolders::standard(arguments.plugin_path()));
  const std::string word = arguments.operands.empty() ? "" : arguments.operands[0];
  const std::optional<host::Kind> kind = host::kind_named(word);
  const bool listing = word.empty() || kind;
  std::vector<host::Plugin> plugins = listing ? registry.all() : registry.find_all(word);
  if (kind)
    std::erase_if(plugins, [&](const host::Plugin& plugin) { return plugin.kind() != kind; });
  warn_about(registry.problems());
  if (plugins.empty()) throw host::InputError("no plugins were found; --plugin-path adds a folder");

  if (arguments.has("json")) {
    fmt::print("{}", host::plugins_json(plugins));
  } else if (arguments.has("markdown")) {
    fmt::print("{}", host::plugins_markdown(plugins));
  } else if (listing) {
    fmt::print("{}", host::plugin_list(plugins));
  } else {
    for (std::size_t i = 0; i < plugins.size(); ++i) {
      fmt::print("{}{}", i == 0 ? "" : "\n", host::plugin_page(plugins[i]));
    }
  }
  return 0;
}

const Registration plugins_registration({
    .name = "plugins",
    .operands = "[NAME]",
    .max_operands = 1,
    .summary = "List the plugins, or describe one",
    .details =
        "NAME is a plugin's name, KIND/NAME, the path of a library, or a kind such as resamplers.",
    .options = {{"json", "", "print an array with an object for each plugin"},
                {"markdown", "", "print a reference page"}},
    .run = show_plugins,
});

}  // namespace
}  // namespace placer::cli
