#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "framework/common/error.hpp"
#include "framework/experiment/limits.hpp"
#include "framework/experiment/literal.hpp"

namespace placer::host {
namespace {

// The place after the string that opens at `start`. A broken one ends with its line.
std::size_t skip_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const bool long_form = text.substr(start, 3) == std::string(3, quote);
  const std::string closing(long_form ? 3 : 1, quote);
  std::size_t at = start + closing.size();
  while (at < text.size() && text.substr(at, closing.size()) != closing) {
    if (text[at] == '\n' && !long_form) return at;
    at += text[at] == '\\' && quote == '"' ? 2 : 1;
  }
  at += closing.size();
  while (long_form && at < text.size() && text[at] == quote) ++at;
  return at;
}

// toml++ recurses once for each part of a dotted key, without limit, and takes about 200 bytes for
// each value. So the text is measured before it is parsed.
void check_toml_extent(std::string_view text, const std::string& source) {
  std::size_t at = 0, depth = 0, dots = 0, values = 0;
  const auto require = [&](bool holds, const char* what, std::size_t limit) {
    if (holds) return;
    const auto line = 1 + std::count(text.begin(), text.begin() + at, '\n');
    throw InputError(fmt::format("{}, line {}: {}; the limit is {}", source, line, what, limit));
  };
  while (at < text.size()) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'' || letter == '#') {
      at = letter == '#' ? text.find('\n', at) : skip_string(text, at);
      continue;
    }
    if (letter == '[' || letter == '{') ++depth;
    if ((letter == ']' || letter == '}') && depth > 0) --depth;
    if (letter == ',' || letter == '=' || letter == '\n') dots = 0;
    if (letter == '.') ++dots;
    if (letter == ',' || letter == '=' || letter == '[') ++values;
    require(std::max(depth, dots) <= limits::nesting, "this is nested too deeply", limits::nesting);
    require(values <= limits::values, "there are too many values", limits::values);
    ++at;
  }
}

template <class Moment>
std::string iso_text(const Moment& moment) {
  std::ostringstream text;
  text << moment;
  return text.str();
}

Literal convert_node(const toml::node& node);

std::vector<Literal> convert_table(const toml::table& table) {
  std::vector<std::pair<const toml::key*, const toml::node*>> members;
  for (const auto& [key, node] : table) members.emplace_back(&key, &node);
  std::ranges::sort(members, [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  std::vector<Literal> items;
  items.reserve(members.size());
  for (const auto& [key, node] : members) items.emplace_back(convert_node(*node)).key = key->str();
  return items;
}

Literal convert_node(const toml::node& node) {
  using Type = Literal::Type;
  const std::uint32_t line = node.source().begin.line;
  if (const auto* table = node.as_table()) return {.line = line, .items = convert_table(*table)};
  if (const auto* array = node.as_array()) {
    Literal result{Type::array, line};
    result.items.reserve(array->size());
    for (const toml::node& item : *array) result.items.push_back(convert_node(item));
    return result;
  }
  if (const auto* flag = node.as_boolean()) return {Type::boolean, line, flag->get() ? 1 : 0};
  if (const auto* integer = node.as_integer()) {
    return {Type::integer, line, integer->get(), static_cast<double>(integer->get())};
  }
  if (const auto* real = node.as_floating_point()) return {Type::real, line, 0, real->get()};
  if (const auto* text = node.as_string()) return {Type::text, line, 0, 0, text->get()};
  if (const auto* date = node.as_date()) return {Type::date, line, 0, 0, iso_text(date->get())};
  if (const auto* time = node.as_time()) return {Type::date, line, 0, 0, iso_text(time->get())};
  return {Type::date, line, 0, 0, iso_text(node.as_date_time()->get())};
}

std::string_view numbered_line(std::string_view text, std::size_t number) {
  for (; number > 1 && !text.empty(); --number) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  return text.substr(0, text.find('\n'));
}

}  // namespace

Literal parse_toml(std::string_view text, const std::string& source) {
  check_toml_extent(text, source);
  try {
    return convert_node(toml::parse(text));
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(fmt::format("{}, line {}: this is not valid TOML. {}\n  {}", source, line,
                                 error.description(),
                                 abridged(std::string(numbered_line(text, line)))));
  }
}

}  // namespace placer::host
