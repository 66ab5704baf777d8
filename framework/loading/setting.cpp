// What a declared setting accepts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "framework/common/spelling.hpp"
#include "framework/loading/covariance.hpp"
#include "framework/loading/description.hpp"

namespace placer::host {
namespace {

bool takes_only_integers(const Setting& setting) {
  return (setting.types & (PLACER_INTEGER | PLACER_NUMBER)) == PLACER_INTEGER;
}

std::string range_words(const Setting& setting) {
  const bool open = setting.domain == PLACER_BOUNDED;
  const bool below = std::isfinite(setting.lower);
  const bool above = std::isfinite(setting.upper);
  // An option includes its bounds, so it excludes 0 by starting at the least positive number.
  if (setting.lower > 0 && setting.lower <= std::numeric_limits<double>::min()) {
    return above ? fmt::format(" above 0 and up to {}", setting.upper) : " above 0";
  }
  if (below && above) {
    return open ? fmt::format(" strictly between {} and {}", setting.lower, setting.upper)
                : fmt::format(" from {} to {}", setting.lower, setting.upper);
  }
  if (below) return fmt::format(" {} {}", open ? "above" : "of at least", setting.lower);
  if (above) return fmt::format(" {} {}", open ? "below" : "of at most", setting.upper);
  return {};
}

std::string number_words(const Setting& setting) {
  if (setting.domain == PLACER_COVARIANCE) return "a variance or a covariance matrix";
  const bool integers = takes_only_integers(setting);
  std::string words = integers ? "an integer" : "a number";
  if (setting.types & PLACER_ARRAY) {
    const std::string array = integers ? "an array of integers" : "an array of numbers";
    words = setting.types & PLACER_NUMBER ? words + " or " + array : array;
  }
  return words + range_words(setting);
}

bool takes_number(const Setting& setting, double number) {
  if (!std::isfinite(number)) return false;
  if (setting.domain == PLACER_COVARIANCE) return true;
  if (takes_only_integers(setting) && number != std::floor(number)) return false;
  if (setting.domain == PLACER_BOUNDED) return setting.lower < number && number < setting.upper;
  return setting.lower <= number && number <= setting.upper;
}

bool takes_value(const Setting& setting, const Value& value) {
  if (value.type == Value::Type::boolean) return (setting.types & PLACER_BOOLEAN) != 0;
  if (value.type == Value::Type::text) {
    return (setting.types & PLACER_TEXT) && value.text.find('\0') == std::string::npos &&
           (setting.choices.empty() || setting.names_resampler(value) ||
            std::ranges::count(setting.choices, value.text) > 0);
  }
  const std::uint32_t needed =
      value.numbers.shape().empty() ? PLACER_NUMBER | PLACER_INTEGER | PLACER_ARRAY : PLACER_ARRAY;
  return (setting.types & needed) &&
         std::ranges::all_of(value.numbers.storage(),
                             [&](double number) { return takes_number(setting, number); });
}

}  // namespace

bool Setting::names_resampler(const Value& value) const {
  return (types & PLACER_RESAMPLER_NAME) && value.type == Value::Type::text &&
         std::ranges::count(choices, value.text) == 0;
}

std::string Setting::accepted() const {
  std::vector<std::string> ways;
  if (types & (PLACER_NUMBER | PLACER_INTEGER | PLACER_ARRAY)) ways.push_back(number_words(*this));
  if (types & PLACER_BOOLEAN) ways.insert(ways.end(), {"true", "false"});
  for (const std::string& choice : choices) ways.push_back(to_toml(choice));
  if (types & PLACER_RESAMPLER_NAME) {
    ways.emplace_back("the name of a resampler");
  } else if ((types & PLACER_TEXT) && choices.empty()) {
    ways.emplace_back("text");
  }
  if (ways.size() < 2) return ways.empty() ? "nothing" : ways[0];
  return fmt::format("{} or {}", fmt::join(ways.begin(), ways.end() - 1, ", "), ways.back());
}

std::optional<std::string> Setting::objection(const Value& value) const {
  if (!takes_value(*this, value)) {
    std::string reason = fmt::format("must be {}, not {}", accepted(), abridged(to_toml(value)));
    if (value.type == Value::Type::text && types == PLACER_TEXT && choices.size() > 1) {
      reason += fmt::format("; the nearest is \"{}\"", nearest_name(value.text, choices));
    }
    return reason;
  }
  // Other shapes, such as a diagonal, are for the plugin to expand or refuse.
  const std::vector<std::size_t>& extents = value.numbers.shape();
  const bool square = extents.empty() || (extents.size() == 2 && extents[0] == extents[1]);
  if (domain != PLACER_COVARIANCE || !square) return std::nullopt;
  return covariance_objection(value.numbers.storage(), false);
}

std::optional<std::string> parameter_objection(const Setting& setting,
                                               std::span<const double> numbers, bool learned) {
  for (const double number : numbers) {
    if (!takes_number(setting, number)) return setting.objection(number);
  }
  return setting.domain == PLACER_COVARIANCE ? covariance_objection(numbers, learned)
                                             : std::nullopt;
}

}  // namespace placer::host
