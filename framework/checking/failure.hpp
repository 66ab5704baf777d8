// How a check ends, other than by passing.
#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>

namespace placer::host::checking {

// The plugin broke its contract.
struct Failure : std::runtime_error {
  explicit Failure(const std::string& message, const std::string& failing_input = {})
      : std::runtime_error(message), input_(failing_input) {}
  std::string input() const { return input_.what(); }

 private:
  std::runtime_error input_;  // a string that copies without throwing
};

// Nothing can be concluded from this input, or by this check. The message says why.
struct NotApplicable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] void fail_with(fmt::string_view format, fmt::format_args arguments);

template <class... Arguments>
[[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  fail_with(format, fmt::make_format_args(arguments...));
}

}  // namespace placer::host::checking
