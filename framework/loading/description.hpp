// The host's checked copy of what a plugin says about itself; see <placer/abi/description.h>.
#pragma once

#include <placer/abi.h>

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "framework/common/error.hpp"
#include "framework/loading/value.hpp"

namespace placer::host {

enum class Kind : std::uint32_t {
  model = PLACER_MODEL,
  proposal = PLACER_PROPOSAL,
  resampler = PLACER_RESAMPLER,
  optimizer = PLACER_OPTIMIZER
};
inline constexpr std::array all_kinds{Kind::model, Kind::proposal, Kind::resampler,
                                      Kind::optimizer};

std::string kind_name(Kind kind);
std::optional<Kind> kind_named(std::string_view name);

struct Setting {
  std::string name;
  std::string help;
  std::uint32_t types = PLACER_NUMBER;
  std::uint32_t domain = PLACER_OPTION;
  double lower = 0;
  double upper = 0;
  std::vector<std::string> choices;
  std::optional<Value> default_value;
  std::string shape;

  bool learnable() const { return domain != PLACER_OPTION; }
  // Whether the value stands for another plugin; see PLACER_RESAMPLER_NAME.
  bool names_resampler(const Value& value) const;
  // What it takes, in words: `a number above 0, or "auto"`.
  std::string accepted() const;
  // Why it does not take the value ("must be ..."), or nothing if it does.
  std::optional<std::string> objection(const Value& value) const;
};

// The same for the numbers of a parameter, in the shape that its plugin gave it.
std::optional<std::string> parameter_objection(const Setting& setting,
                                               std::span<const double> numbers, bool learned);

struct Description {
  std::string name;
  std::string version;
  std::string summary;
  std::string citation;
  Kind kind = Kind::model;
  std::uint32_t gradient = PLACER_GRADIENT_NONE;
  std::uint64_t traits = 0;
  std::size_t min_dimension = 1;
  std::size_t max_dimension = 0;  // 0: no limit
  std::string dimension_advice;
  std::vector<Setting> settings;

  const Setting* setting(std::string_view setting_name) const;  // null if there is none
  std::vector<std::string> setting_names() const;
  bool supports(std::size_t dimension) const;
  std::string dimensions() const;  // in words: "1", "2 to 4", "any"
  std::string title() const;       // resampler 'systematic'
};

// Throws InputError, with the fault, if the description is malformed.
Description read_description(const placer_description* description);

// Bad input that one setting is to blame for, so that the caller can say where it was written.
struct SettingError : InputError {
  SettingError(std::string setting_name, const std::string& message)
      : InputError(message), setting(std::move(setting_name)) {}
  std::string setting;  // empty if the plugin named none
};

}  // namespace placer::host
