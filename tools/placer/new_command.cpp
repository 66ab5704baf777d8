#include <fmt/format.h>

#include "framework/loading/prefix.hpp"
#include "framework/scaffold/scaffold.hpp"
#include "tools/placer/command.hpp"

namespace placer::cli {
namespace {

int new_plugin(const Arguments& arguments) {
  const std::string& name = arguments.operands[1];
  host::write_plugin_project(arguments.operands[0], name, host::installation_prefix());
  fmt::print(
      "Wrote {0}/, with a working plugin in {0}.cpp. Build, check and run it:\n\n"
      "  cmake -S {0} -B {0}/build && cmake --build {0}/build\n"
      "  placer check {0}/build/{0}.so\n"
      "  placer run {0}/experiment.toml --out {0}/runs\n"
      "  placer compare {0}/runs\n",
      name);
  return 0;
}

const Registration new_registration({
    .name = "new",
    .operands = "KIND NAME",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Start a plugin of your own",
    .details = "Writes the folder ./NAME: a working plugin, its CMake project, and an experiment\n"
               "that sets it against a bundled one. KIND is model, proposal, resampler or "
               "optimizer.",
    .run = new_plugin,
});

}  // namespace
}  // namespace placer::cli
