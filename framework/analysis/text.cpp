#include "framework/analysis/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <initializer_list>

namespace placer::host::analysis {
namespace {

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;  // 0: not UTF-8
};

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes == 0) return {lead, 1};
  if (bytes == 1 || bytes > 4 || bytes > text.size()) return {};
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if (!continues_character(byte)) return {};
    code = code << 6 | (byte & 0x3F);
  }
  constexpr char32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < smallest[bytes] || code > 0x10FFFF || surrogate) return {};
  return {code, bytes};
}

bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

using Escapes = std::initializer_list<std::pair<char, std::string_view>>;

std::string with_escapes(std::string_view text, Escapes escapes) {
  std::string result;
  for (const char letter : printable(text)) {
    const auto* escape = std::find_if(escapes.begin(), escapes.end(),
                                      [&](const auto& entry) { return entry.first == letter; });
    result += escape == escapes.end() ? std::string_view(&letter, 1) : escape->second;
  }
  return result;
}

std::string_view leading_digits(std::string_view text) {
  return text.substr(0, text.find_first_not_of("0123456789"));
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    if (bytes == 0 || (bytes == 1 && is_control(code))) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    } else if (is_control(code)) {
      result += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
    } else {
      result += text.substr(0, bytes);
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return result;
}

std::u32string printable_characters(std::string_view text) {
  const std::string valid = printable(text);
  std::u32string codes;
  for (std::string_view rest = valid; !rest.empty();) {
    const auto [code, bytes] = first_character(rest);
    codes += code;
    rest.remove_prefix(bytes);
  }
  return codes;
}

std::string html_text(std::string_view text) {
  return with_escapes(
      text, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string markdown_text(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    if (std::string_view(R"(\`*_[]<>|&#~$)").find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

std::string csv_text(std::string_view text) {
  std::string field = printable(text);
  const std::size_t start = field.find_first_not_of(' ');
  if (start != std::string::npos && field.find_first_of("=+-@") == start) field.insert(0, "'");
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  return '"' + replaced(field, "\"", "\"\"") + '"';
}

std::string csv_number(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

std::size_t display_width(std::string_view text) {
  // fmt pads by display width, so the padding that it adds gives the width away.
  // Not formatted_size: clang cannot link it against a libfmt 9 that GCC built.
  const std::size_t field = 2 * text.size() + 1;
  return field - (fmt::format("{:<{}}", text, field).size() - text.size());
}

std::string shortened(std::string_view text, std::size_t characters) {
  std::string whole = printable(text);
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if (!continues_character(whole[i])) starts.push_back(i);
  }
  characters = std::max<std::size_t>(characters, 3);
  if (starts.size() <= characters) return whole;
  const std::size_t head = characters / 2;
  const std::size_t tail = characters - 1 - head;
  return whole.substr(0, starts[head]) + "…" + whole.substr(starts[starts.size() - tail]);
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    std::string_view part = text.substr(start, text.find(separator, start) - start);
    start += part.size() + 1;
    while (part.starts_with(' ')) part.remove_prefix(1);
    while (part.ends_with(' ')) part.remove_suffix(1);
    parts.emplace_back(part);
  }
  return parts;
}

std::string listed(std::vector<std::string> parts, std::string_view separator, std::size_t most) {
  if (parts.size() <= most) return joined(parts, separator);
  const std::size_t more = parts.size() - most;
  parts.resize(most);
  return fmt::format("{} and {} more", joined(parts, separator), more);
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

bool naturally_before(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty()) {
    const std::string_view left = leading_digits(a);
    const std::string_view right = leading_digits(b);
    const bool numbers = !left.empty() && !right.empty();
    if (numbers && left.size() != right.size()) return left.size() < right.size();
    const std::size_t length = numbers ? left.size() : 1;
    if (const int order = a.compare(0, length, b, 0, length)) return order < 0;
    a.remove_prefix(length);
    b.remove_prefix(length);
  }
  return a.size() < b.size();
}

}  // namespace placer::host::analysis
