#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace placer {

// An error that the user can mend. Any other exception is reported as the plugin's failure.
struct BadInput : std::runtime_error {
  // `refuse` is the short way to throw one.
  BadInput(std::string setting_at_fault, const std::string& message)
      : std::runtime_error(message), setting(std::move(setting_at_fault)) {}
  std::string setting;  // the name of the setting at fault; may be empty
};

namespace detail {
void append(std::string& text, std::string_view part);
void append(std::string& text, double part);
}  // namespace detail

// Texts and numbers, end to end.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  (detail::append(text, parts), ...);
  return text;
}

// Stops the run with a message about `setting`.
template <class... Parts>
[[noreturn]] void refuse(std::string setting, const Parts&... message) {
  throw BadInput(std::move(setting), concat(message...));
}

}  // namespace placer
