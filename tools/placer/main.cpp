#include <fmt/format.h>
#include <placer/abi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"
#include "tools/placer/command.hpp"

namespace placer::cli {
namespace {

void print_overview(std::FILE* stream) {
  fmt::print(stream,
             "Placer: a research framework for differentiable particle filters.\n\n"
             "Usage: placer COMMAND [ARGUMENT]...\n\nCommands:\n");
  for (const auto& [name, command] : commands()) {
    fmt::print(stream, "  {:<10}{}\n", name, command.summary);
  }
  fmt::print(
      stream,
      "\nOptions:\n"
      "  --plugin-path DIR  also look for plugins in this folder, as PLACER_PLUGIN_PATH does\n"
      "  -h, --help         show this help, or after a command its own\n"
      "  --version          show the version\n\n"
      "Exit status: 0 done, 1 a run or a check failed, 2 bad usage or input.\n");
}

const Command& find_command(const std::string& name) {
  if (commands().contains(name)) return commands().at(name);
  std::vector<std::string> names{"--help", "--version"};
  for (const auto& entry : commands()) names.push_back(entry.first);
  throw host::InputError(fmt::format("unknown {} '{}'; did you mean '{}'? See placer --help",
                                     name.starts_with('-') ? "option" : "command", name,
                                     host::nearest_name(name, names)));
}

int dispatch(std::vector<std::string> words) {
  // --plugin-path may also stand before the command.
  std::size_t position = 0;
  while (position < words.size() && words[position].starts_with("--plugin-path")) {
    position += words[position] == "--plugin-path" ? 2 : 1;
  }
  if (position >= words.size()) {
    print_overview(stderr);
    return 2;
  }
  const std::string name = words[position];
  words.erase(words.begin() + static_cast<std::ptrdiff_t>(position));
  if (name == "--version") {
    fmt::print("placer {} (plugin ABI {})\n", PLACER_VERSION, PLACER_ABI_VERSION);
  } else if (name == "--help" || name == "-h" || name == "help") {
    if (position == words.size()) {
      print_overview(stdout);
    } else {
      fmt::print("{}", help(find_command(words[position])));
    }
  } else {
    const Command& command = find_command(name);
    const Arguments arguments = parse(command, words);
    if (!arguments.has("help")) return command.run(arguments);
    fmt::print("{}", help(command));
  }
  return 0;
}

int fail(int status, const char* message) {
  std::fprintf(stderr, "placer: error: %s\n", message);
  return status;
}

}  // namespace
}  // namespace placer::cli

int main(int count, char** words) {
  using placer::cli::fail;
  // A plugin may load OpenBLAS, which would start a thread and map a buffer for every core.
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
  try {
    const int status = placer::cli::dispatch({words + std::min(count, 1), words + count});
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return fail(1, "the results could not be written to standard output");
    }
    return status;
  } catch (const placer::host::InputError& error) {
    return fail(2, error.what());
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory");
  } catch (const std::exception& error) {
    return fail(1, error.what());
  }
}
