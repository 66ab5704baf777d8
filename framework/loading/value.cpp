#include "framework/loading/value.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

namespace placer::host {
namespace {

std::string toml_string(const std::string& text) {
  // The escapes of JSON are TOML's too. A path need not be UTF-8, but the result must be.
  std::string result =
      nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  for (std::size_t at = 0; (at = result.find('\x7f', at)) != std::string::npos;) {
    result.replace(at, 1, "\\u007f");
  }
  return result;
}

void append_axis(const Tensor& tensor, std::size_t axis, std::size_t& next, std::string& text) {
  if (axis == tensor.dimension()) {
    const double number = tensor.storage().at(next++);
    // TOML reads -0 as an integer, which has no sign.
    text += number == 0 && std::signbit(number) ? "-0.0" : fmt::format("{}", number);
    return;
  }
  text += '[';
  for (std::size_t i = 0; i < tensor.shape(axis); ++i) {
    if (i > 0) text += ", ";
    append_axis(tensor, axis + 1, next, text);
  }
  text += ']';
}

}  // namespace

std::string to_toml(const Value& value) {
  if (value.type == Value::Type::text) return toml_string(value.text);
  if (value.type == Value::Type::boolean) return value.numbers.flat(0) != 0 ? "true" : "false";
  std::string text;
  std::size_t next = 0;
  append_axis(value.numbers, 0, next, text);
  return text;
}

std::string abridged(std::string text) {
  std::size_t end = 80;
  if (text.size() <= end) return text;
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xc0) == 0x80) --end;  // within UTF-8
  text.resize(end);
  return text + "...";
}

}  // namespace placer::host
