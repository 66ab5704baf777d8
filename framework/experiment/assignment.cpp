// Values as people type them on a command line.
#include <fmt/format.h>

#include <charconv>

#include "framework/common/error.hpp"
#include "framework/common/spelling.hpp"
#include "framework/experiment/literal.hpp"

namespace placer::host {
namespace {

std::optional<Literal> strict_value(std::string_view text) {
  try {
    Literal root = parse_toml(fmt::format("value = {}", text), {});
    if (root.items.size() == 1) return std::move(root.items[0]);
  } catch (const InputError&) {
    // The caller tries the looser readings.
  }
  return std::nullopt;
}

Literal bare_word(std::string_view text) {
  // In TOML the rest of a word with '#' would be a comment.
  Literal word{.type = Literal::Type::text};
  const char* end = text.data() + text.size();
  if (auto strict = text.find('#') == std::string_view::npos ? strict_value(text) : std::nullopt) {
    word = std::move(*strict);
  } else if (const auto read = std::from_chars(text.data(), end, word.real);
             read.ec == std::errc() && read.ptr == end) {
    word.type = Literal::Type::real;  // such as .5
  }
  if (word.type != Literal::Type::date) word.text = text;
  return word;
}

// The words of "[a, b[0,1]]". A word may end in a subscript, but arrays do not nest.
std::optional<Literal> array_of_words(std::string_view text) {
  if (text.front() != '[' || text.back() != ']' ||
      text.find_first_of("{}\"'") != std::string_view::npos) {
    return std::nullopt;
  }
  Literal array{.type = Literal::Type::array};
  for (text.remove_prefix(1); !text.empty();) {
    std::size_t end = text.find_first_of(",[]");
    if (text[end] == '[') {
      if (without_margins(text.substr(0, end)).empty()) return std::nullopt;
      end = text.find_first_of(",]", text.find(']', end) + 1);
    }
    if (end == std::string_view::npos || (text[end] == ']' && end + 1 < text.size())) {
      return std::nullopt;
    }
    array.items.push_back(bare_word(without_margins(text.substr(0, end))));
    text.remove_prefix(end + 1);
  }
  return array;
}

}  // namespace

Literal parse_typed_value(std::string_view text, const std::string& source) {
  text = without_margins(text);
  if (text.find_first_of("[{\"'") != 0) return bare_word(text);
  if (auto strict = strict_value(text)) return std::move(*strict);
  if (auto words = array_of_words(text)) return std::move(*words);
  throw InputError(fmt::format(
      "{}: this is not a TOML value, or it is nested too deeply. Write as in 0.5, \"text\", "
      "[[1, 0], [0, 1]] or {{plugin = \"name\"}}, in single quotes for the shell",
      source));
}

Assignment parse_assignment(const std::string& word) {
  const std::string source = "--set " + abridged(word);
  const std::size_t equals = word.find('=');
  std::string key(without_margins(std::string_view(word).substr(0, equals)));
  std::erase_if(key, [](char letter) { return letter == '"' || letter == '\''; });
  if (equals == std::string::npos || key.empty()) {
    throw InputError(source + ": write KEY=VALUE, such as filter.particles=100");
  }
  return {key, parse_typed_value(std::string_view(word).substr(equals + 1), source)};
}

}  // namespace placer::host
