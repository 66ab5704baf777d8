#include "tools/placer/command.hpp"

#include <fmt/format.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <charconv>
#include <sstream>

#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"

namespace placer::cli {
namespace {

namespace po = boost::program_options;
using host::InputError;

std::map<std::string, Command>& registered() {
  static std::map<std::string, Command> all;
  return all;
}

std::string long_name(const Option& option) { return option.name.substr(0, option.name.find(',')); }

std::vector<Option> options_of(const Command& command) {
  std::vector<Option> options = command.options;
  options.push_back({"plugin-path", "DIR", "also look for plugins in this folder", true});
  options.push_back({"help,h", "", "show this help"});
  return options;
}

po::options_description describe(const std::vector<Option>& options) {
  po::options_description description("Options", 100, 60);
  for (const Option& option : options) {
    if (option.value.empty()) {
      description.add_options()(option.name.c_str(), option.help.c_str());
    } else {
      description.add_options()(option.name.c_str(),
                                po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }
  return description;
}

Arguments split_words(const std::vector<Option>& options, const std::vector<std::string>& words) {
  // An abbreviation that works today would break when an option is added.
  const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  const po::options_description description = describe(options);
  Arguments arguments;
  try {
    const auto parsed = po::command_line_parser(words).options(description).style(style).run();
    for (const po::option& found : parsed.options) {
      const std::string value = found.value.empty() ? "" : found.value.front();
      (found.position_key >= 0 ? arguments.operands : arguments.options[found.string_key])
          .push_back(value);
    }
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    names.reserve(options.size());
    for (const Option& option : options) names.push_back("--" + long_name(option));
    const std::string word = error.get_option_name();
    throw InputError(fmt::format("unknown option '{}'; did you mean '{}'?", word,
                                 host::nearest_name(word.substr(0, word.find('=')), names)));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  return arguments;
}

std::string usage(const Command& command) {
  return fmt::format("placer {} {}{}[OPTION]...", command.name, command.operands,
                     command.operands.empty() ? "" : " ");
}

}  // namespace

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  return has(name) ? options.at(name).back() : fallback;
}

std::vector<std::string> Arguments::list(const std::string& name) const {
  return has(name) ? options.at(name) : std::vector<std::string>{};
}

std::uint64_t Arguments::integer(const std::string& name, std::uint64_t fallback,
                                 std::uint64_t lowest, std::uint64_t highest) const {
  if (!has(name)) return fallback;
  const std::string word = text(name);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size() || value < lowest ||
      value > highest) {
    throw InputError(fmt::format("--{} takes a whole number from {} to {}, not '{}'", name, lowest,
                                 highest, word));
  }
  return value;
}

std::vector<std::filesystem::path> Arguments::plugin_path() const {
  const std::vector<std::string> folders = list("plugin-path");
  return {folders.begin(), folders.end()};
}

Registration::Registration(Command command) {
  std::string name = command.name;
  registered().emplace(std::move(name), std::move(command));
}

const std::map<std::string, Command>& commands() { return registered(); }

Arguments parse(const Command& command, const std::vector<std::string>& words) {
  const std::vector<Option> options = options_of(command);
  Arguments arguments = split_words(options, words);
  if (arguments.has("help")) return arguments;
  for (const Option& option : options) {
    if (!option.repeats && !option.value.empty() && arguments.list(long_name(option)).size() > 1) {
      throw InputError(fmt::format("--{} is given more than once", long_name(option)));
    }
  }
  if (arguments.operands.size() < command.min_operands) {
    throw InputError(fmt::format("an argument is missing. Usage: {}", usage(command)));
  }
  if (arguments.operands.size() > command.max_operands) {
    throw InputError(fmt::format("unexpected argument '{}'. Usage: {}",
                                 arguments.operands[command.max_operands], usage(command)));
  }
  return arguments;
}

std::string help(const Command& command) {
  std::ostringstream text;
  text << "Usage: " << usage(command) << "\n\n" << command.summary << ".\n\n";
  if (!command.details.empty()) text << command.details << "\n\n";
  text << describe(options_of(command));
  return text.str();
}

}  // namespace placer::cli
