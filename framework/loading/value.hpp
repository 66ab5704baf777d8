#pragma once

#include <concepts>
#include <map>
#include <memory>
#include <string>

#include "framework/common/tensor.hpp"

namespace placer::host {

class Plugin;

// The value of a plugin's setting: a number, a boolean, a text or an array of numbers.
struct Value {
  enum class Type { numbers, boolean, text };

  Value() : Value(0.0) {}
  Value(double number) : numbers{{}, {number}} {}
  Value(std::integral auto number) : Value(static_cast<double>(number)) {}
  Value(bool flag) : type(Type::boolean), numbers{{}, {flag ? 1.0 : 0.0}} {}
  Value(const char* words) : Value(std::string(words)) {}
  Value(std::string words) : type(Type::text), text(std::move(words)) {}
  Value(Tensor array) : numbers(std::move(array)) {}

  bool operator==(const Value& other) const {
    return type == other.type && numbers == other.numbers && text == other.text;
  }

  Type type = Type::numbers;
  Tensor numbers;
  std::string text;
  std::shared_ptr<const Plugin> resampler;  // that `text` names; see Registry::resolved
};

// By the setting's name, as in {{"phi", 0.9}, {"tail_scale", "auto"}}.
using Values = std::map<std::string, Value>;

// As it is written in an experiment file. Numbers read back exactly.
std::string to_toml(const Value& value);

// For quoting a value in a message: its start, if it is long.
std::string abridged(std::string text);

}  // namespace placer::host
