#include "framework/experiment/literal.hpp"

#include <algorithm>
#include <span>

namespace placer::host {
namespace {

using Type = Literal::Type;

bool gather_numbers(const Literal& literal, std::span<const std::size_t> shape,
                    std::vector<double>& numbers) {
  if (shape.empty()) {
    numbers.push_back(literal.real);
    return literal.is_number();
  }
  return literal.type == Type::array && literal.items.size() == shape[0] &&
         std::ranges::all_of(literal.items, [&](const Literal& item) {
           return gather_numbers(item, shape.subspan(1), numbers);
         });
}

Literal axis_literal(const Tensor& tensor, std::size_t axis, std::size_t& next) {
  if (axis == tensor.dimension()) return {.type = Type::real, .real = tensor.storage().at(next++)};
  Literal array{.type = Type::array};
  for (std::size_t i = 0; i < tensor.shape(axis); ++i) {
    array.items.push_back(axis_literal(tensor, axis + 1, next));
  }
  return array;
}

std::string items_toml(const Literal& literal) {
  std::string text;
  for (const Literal& item : literal.items) {
    if (!text.empty()) text += ", ";
    if (literal.type == Type::table) {
      const bool bare = !item.key.empty() && std::ranges::all_of(item.key, [](unsigned char c) {
        return std::isalnum(c) || c == '_' || c == '-';
      });
      text += (bare ? item.key : to_toml(Value(item.key))) + " = ";
    }
    text += to_toml(item);
  }
  return text;
}

}  // namespace

std::string to_toml(const Literal& literal) {
  switch (literal.type) {
    case Type::boolean:
      return literal.integer != 0 ? "true" : "false";
    case Type::integer:
      return std::to_string(literal.integer);
    case Type::real:
      return to_toml(Value(literal.real));
    case Type::text:
    case Type::date:
      return to_toml(Value(literal.text));
    case Type::array:
      return '[' + items_toml(literal) + ']';
    case Type::table:
      break;
  }
  return '{' + items_toml(literal) + '}';
}

std::optional<Value> to_value(const Literal& literal) {
  if (literal.type == Type::boolean) return Value(literal.integer != 0);
  if (literal.type == Type::text || literal.type == Type::date) return Value(literal.text);
  Shape shape;
  for (const Literal* first = &literal; first && first->type == Type::array;
       first = first->items.empty() ? nullptr : first->items.data()) {
    shape.push_back(first->items.size());
  }
  std::vector<double> numbers;
  if (!gather_numbers(literal, shape, numbers)) return std::nullopt;
  return Value(Tensor(shape, std::move(numbers)));
}

Literal to_literal(const Tensor& tensor) {
  std::size_t next = 0;
  return axis_literal(tensor, 0, next);
}

std::vector<const Literal*> elements(const Literal& literal) {
  if (literal.type != Type::array) return {&literal};
  std::vector<const Literal*> items;
  items.reserve(literal.items.size());
  for (const Literal& item : literal.items) items.push_back(&item);
  return items;
}

}  // namespace placer::host
